// Reads what stands outside the threads in Rust: constants, statics and functions, and the threads' own heads.
#include <utility>

#include "harness/litmus/lang/rust/main_reader.h"
#include "harness/litmus/lang/rust/rust.h"

namespace weakspot::lang::rust {
namespace {

/// Of `type`, or if that is void, of the type that it turns out to have.
Literal read_constant_of(TestBuilder& builder, Type& type, bool whole) {
  const size_t start = builder.in.offset();
  Inference inference;
  Operand given;
  inference.repeat(builder.in, [&] {
    Reader outside(builder, Reader::no_thread, inference);
    given = type.bytes != 0 ? Operand{outside.read_value(type.unqualified())}
            : whole         ? outside.read_expression()
                            : outside.read_unary();
  });
  const std::optional<Literal> value = constant_in(given.expr);
  if (!value || given.kind != Operand::Kind::value || given.is_option) {
    builder.in.fail_at(start, "this must be a constant");
  }
  if (type.bytes == 0) type = given.expr.type;
  return *value;
}

Literal read_constant(TestBuilder& builder, bool whole) {
  Type type = void_type;
  return read_constant_of(builder, type, whole);
}

/// What the value of a location tells of it.
struct Shape {
  Type type = void_type;
  std::optional<Value> length;
  bool is_atomic = false;
  bool is_cell = false;
  bool is_boxed = false;
};

/// `path` is a `new`. Returns whether it is that of something that only wraps a value.
bool note_wrapper(const ItemPath& path, Shape& shape) {
  if (path.owner == "Arc" || path.owner == "Box") {
    if (!std::exchange(shape.is_boxed, true) && is_reference(shape.type)) shape.type = shape.type.pointee();
    return true;
  }
  if (path.owner == "UnsafeCell" || path.owner == "SyncUnsafeCell") return shape.is_cell = true;
  if (!atomic_named(path.owner) && path.owner != "AtomicPtr") return false;
  shape.type = path.argument ? path.argument->pointer() : atomic_named(path.owner).value_or(shape.type);
  if (shape.type.is_void()) shape.type = void_type.pointer();
  return shape.is_atomic = true;
}

/// A value, `AtomicU32::new(value)`, `[value; N]` or `[a, b]`.
std::vector<Literal> read_initial_values(TestBuilder& builder, Shape& shape) {
  Scanner& in = builder.in;
  const Scanner::Nesting nesting(in);
  const size_t start = in.offset();
  std::string_view closing;
  if (in.accept("[")) {
    std::vector<Literal> values;
    do {
      values.push_back(read_initial_values(builder, shape).at(0));
      if (shape.length) in.fail_at(start, "an array of arrays is not supported");
    } while (in.accept(",") && !in.sees("]"));
    shape.length = in.accept(";") ? read_constant(builder, true).value : std::ssize(values);
    if (*shape.length > 0 && *shape.length <= static_cast<Value>(max_location_bytes)) {
      values.resize(static_cast<size_t>(*shape.length), values[0]);
    }
    in.expect("]");
    return values;
  }
  if (in.accept_all({"const", "{"}) || in.accept_all({"unsafe", "{"})) {
    closing = "}";
  } else if (const ItemPath path = in.peek_name().empty() ? ItemPath() : read_path(builder, "a value");
             path.name == "new" && note_wrapper(path, shape) && in.accept("(")) {
    closing = ")";
  } else {
    in.rewind(start);
    return {read_constant_of(builder, shape.type, true)};
  }
  std::vector<Literal> values = read_initial_values(builder, shape);
  in.expect(closing);
  return values;
}

void read_thread(TestBuilder& builder, Inference& inference, size_t& threads) {
  Scanner& in = builder.in;
  const size_t start = in.offset();
  Reader reader(builder, Reader::add_thread(builder, threads), inference);
  in.accept("fn");
  in.expect(fmt::format("P{}", reader.thread));
  in.set_syntax(in_code);
  for (in.expect("("); !in.accept(")");) {
    const size_t of_name = in.offset();
    const std::string name = in.name("a parameter, such as 'x: &AtomicU32'");
    in.expect(":");
    const WrittenType type = read_written_type(builder);
    if (!type.type.is_pointer() || type.type.bytes == 0 || type.kind != WrittenType::Kind::plain) {
      in.fail_at(of_name, "a parameter refers to a location, as in '{0}: &AtomicU32' or '{0}: *mut u32'", name);
    }
    reader.names[name] = {converted(reader.parameter(name, type.type.pointee().without(Qualifier::array)), type.type)};
    if (type.length) builder.set_length(builder.location(name), *type.length, of_name);
    if (!in.sees(")")) in.expect(",");
  }
  reader.finish(reader.read_block().expr, start);
  in.set_syntax({});
}

void read_items_and_threads(TestBuilder& builder, Inference& inference) {
  Scanner& in = builder.in;
  in.set_syntax({});
  size_t threads = 0;
  MainReader main(builder, inference, threads);
  for (;;) {
    if (accept_item(builder, false) || main.accept_statement()) continue;
    if (in.sees("{") && !builder.has_initial_state && threads == 0) {
      read_initial_state(builder);
    } else if (is_thread_name(in.peek_name()) || in.sees("fn")) {
      read_thread(builder, inference, threads);
    } else {
      main.finish();
      return builder.close_threads(threads);
    }
  }
}

}  // namespace

NewLocation read_location(TestBuilder& builder, const std::string& name, size_t start) {
  Scanner& in = builder.in;
  const WrittenType written = in.accept(":") ? read_written_type(builder) : WrittenType();
  const int index = builder.location(name);
  if (builder.definitions.contains(name) || !builder.globals.insert(index).second) {
    in.fail_at(start, "'{}' is already defined", name);
  }
  if (builder.library_names.contains(name)) in.fail_at(start, "'{}' is used before this; define it first", name);
  builder.declared_globals.insert(index);
  Shape shape{written.type};
  std::vector<Literal> values;
  if (in.accept("=")) {
    values = read_initial_values(builder, shape);
  } else {
    shape = {written.type, written.length, written.type.has(Qualifier::atomic)};
  }
  if (shape.type.is_void() || written.kind != WrittenType::Kind::plain) {
    in.fail_at(start, "a location is an integer, a bool or a pointer, or an array of those");
  }
  if (written.length && !shape.type.is_pointer() && written.length != shape.length) {
    in.fail_at(start, "its type and its value have different lengths");
  }
  builder.typed_locations.insert(index);
  if (shape.length) {
    builder.test.locations[index].type = shape.type;
    builder.set_length(index, *shape.length, start);
  }
  Location& location = builder.test.locations[index];
  location.type =
      shape.is_atomic || shape.is_cell ? shape.type.unqualified().with(Qualifier::atomic) : shape.type.unqualified();
  location.is_atomic = shape.is_atomic;
  for (size_t i = 0; i < values.size(); ++i) {
    location.initial[i] = values[i].value;
    location.may_hold_address |= values[i].is_address;
  }
  return {index, shape.is_boxed};
}

Operand place_of(const Test& test, int location) {
  const Location& it = test.locations[location];
  Type type = it.is_atomic ? it.type.with(Qualifier::atomic) : it.type;
  if (it.is_array) type = type.with(Qualifier::array);
  return {dereferenced(make(AddressOf{location}, reference_to(type))), Operand::Kind::place};
}

bool accept_item(TestBuilder& builder, bool in_braces) {
  Scanner& in = builder.in;
  if (accept_ignored_item(builder) || in.accept("pub") || in.accept(";")) return true;
  if (!in.accept_all({"unsafe", "fn"}) && !in.sees("static") && !in.sees("const") && !in.sees("fn")) {
    for (const std::string_view keyword : {"struct", "impl", "enum", "trait", "type", "mod"}) {
      if (!in_braces && in.sees(keyword)) {
        in.fail_at(in.offset(), "'{}' is not supported; use statics, arrays and plain functions", keyword);
      }
    }
    return false;
  }
  const size_t start = in.offset();
  const bool is_static = in.accept("static");
  const bool is_function = !is_static && (in.accept_all({"const", "fn"}) || !in.accept("const"));
  in.accept(is_function ? "fn" : "mut");
  const size_t of_name = in.offset();
  const std::string name = in.name();
  if (is_function && (name == "main" || is_thread_name(name))) {
    in.rewind(start);
    return false;
  }
  in.set_syntax(in_code);
  if (is_static) {
    read_location(builder, name, of_name);
    if (!in_braces || !in.sees("}")) in.expect(";");
  } else {
    if (!is_function) in.expect(":");
    const size_t from = is_function ? start : in.offset();
    skip_past(in, is_function ? "{" : ";");
    if (is_function) skip_past(in, "}");
    builder.define(name,
                   {is_function ? Definition::Kind::function : Definition::Kind::constant, from,
                    from + in.text_since(from).size()},
                   of_name);
  }
  in.set_syntax({});
  return true;
}

const SourceSyntax syntax{accept_note, accept_item, read_constant, [](std::string_view) { return false; }};

/// A use in one thread can tell the type of a variable of main, so the types of the whole test are inferred together.
void read_threads(TestBuilder& builder) {
  const size_t start = builder.in.offset();
  Inference inference;
  inference.repeat(builder.in, [&] {
    TestBuilder trial = builder;
    read_items_and_threads(trial, inference);
  });
  builder.in.rewind(start);
  read_items_and_threads(builder, inference);
  refuse_comment(
      builder, [](std::string_view it) { return it.starts_with("/*") && it.find("/*", 2) < it.size(); },
      "a comment inside a comment is not supported");
}

}  // namespace weakspot::lang::rust
