// Reads what stands outside the threads in Rust: constants, statics and functions, and the threads' own heads.
#include "harness/litmus/lang/reader/main_function.h"
#include "harness/litmus/lang/rust/reader.h"
#include "harness/litmus/lang/rust/rust.h"

namespace weakspot::lang::rust {
namespace {

/// Of `type`, or if that is void, of the type that it turns out to have.
Literal read_constant_of(TestBuilder& builder, Type& type, bool whole, const Names& names = {}) {
  const size_t start = builder.in.offset();
  Reader outside(builder, Reader::no_thread, names);
  const Operand given = outside.with_inference([&] {
    return !type.is_void() ? Operand{outside.read_value(type)}
           : whole         ? outside.read_expression()
                           : outside.read_unary();
  });
  const std::optional<Literal> value = constant_in(given.expr);
  if (!value || given.kind == Operand::Kind::order) builder.in.fail_at(start, "this must be a constant");
  type = given.expr.type;
  return *value;
}

Literal read_constant(TestBuilder& builder, bool whole) {
  Type type = void_type;
  return read_constant_of(builder, type, whole);
}

/// A value, `AtomicU32::new(value)`, `[value; N]` or `[a, b]`. It completes `type`.
std::vector<Literal> read_initial_values(TestBuilder& builder, WrittenType& type) {
  Scanner& in = builder.in;
  const Scanner::Nesting nesting(in);
  const size_t start = in.offset();
  std::string_view closing;
  if (in.accept("[")) {
    std::vector<Literal> values;
    do {
      values.push_back(read_initial_values(builder, type).at(0));
    } while (in.accept(",") && !in.sees("]"));
    type.length = in.accept(";") ? read_constant(builder, true).value : std::ssize(values);
    if (*type.length > 0 && *type.length <= static_cast<Value>(max_location_bytes)) {
      values.resize(static_cast<size_t>(*type.length), values[0]);
    }
    in.expect("]");
    return values;
  }
  if (in.accept_all({"const", "{"}) || in.accept_all({"unsafe", "{"})) {
    closing = "}";
  } else if (const ItemPath path = in.peek_name().empty() ? ItemPath() : read_path(in, "a value");
             path.name == "new" && in.accept("(")) {
    if (path.owner.starts_with("Atomic")) type.kind = WrittenType::Kind::atomic;
    type.type = atomic_named(path.owner).value_or(type.type);
    closing = ")";
  } else {
    in.rewind(start);
    return {read_constant_of(builder, type.type, true)};
  }
  std::vector<Literal> values = read_initial_values(builder, type);
  in.expect(closing);
  return values;
}

/// From its colon, or its equals sign. Returns the location.
int read_location(TestBuilder& builder, const std::string& name, size_t start) {
  Scanner& in = builder.in;
  WrittenType type = in.accept(":") ? read_written_type(builder) : WrittenType();
  if (type.is_reference && type.kind == WrittenType::Kind::atomic) type.type = type.type.pointee();
  const std::optional<Value> length = type.length;
  const int index = builder.location(name);
  if (!builder.globals.insert(index).second) in.fail_at(start, "'{}' is already defined", name);
  const std::vector<Literal> values = in.accept("=") ? read_initial_values(builder, type) : std::vector<Literal>();
  if (type.type.is_void() || type.kind > WrittenType::Kind::atomic) {
    in.fail_at(start, "a location is an integer, a bool or a pointer, or an array of those");
  }
  if (length && length != type.length) in.fail_at(start, "its type and its value have different lengths");
  builder.typed_locations.insert(index);
  builder.test.locations[index].type = type.type;
  builder.test.locations[index].is_atomic = type.kind == WrittenType::Kind::atomic;
  if (type.length) builder.set_length(index, *type.length, start);
  for (size_t i = 0; i < values.size(); ++i) {
    builder.test.locations[index].initial[i] = values[i].value;
    builder.test.locations[index].may_hold_address |= values[i].is_address;
  }
  return index;
}

bool accept_definition(TestBuilder& builder, bool in_braces) {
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

void read_thread(TestBuilder& builder, size_t& threads) {
  Scanner& in = builder.in;
  const size_t start = in.offset();
  Reader reader(builder, Reader::add_thread(builder, threads));
  in.accept("fn");
  in.expect(fmt::format("P{}", reader.thread));
  in.set_syntax(in_code);
  for (in.expect("("); !in.accept(")");) {
    const size_t of_name = in.offset();
    const std::string name = in.name("a parameter, such as 'x: &AtomicU32'");
    in.expect(":");
    const WrittenType type = read_written_type(builder);
    const bool is_atomic = type.kind == WrittenType::Kind::atomic;
    if (!type.is_reference || type.type.bytes == 0 || type.kind > WrittenType::Kind::atomic) {
      in.fail_at(of_name, "a parameter refers to a location, as in '{0}: &AtomicU32' or '{0}: *mut u32'", name);
    }
    const Type held = type.type.pointee();
    reader.names[name] = {reader.parameter(
        name, {.type = held, .stars_of_atomic = is_atomic ? std::optional(held.stars) : std::nullopt})};
    if (type.length) builder.set_length(builder.location(name), *type.length, of_name);
    if (!in.sees(")")) in.expect(",");
  }
  reader.finish(reader.with_inference([&] { return reader.read_block(); }).expr, start);
  in.set_syntax({});
}

/// The statements of `main`, which may also stand by themselves, as in a doc test.
class MainReader {
 public:
  MainReader(TestBuilder& builder, size_t& threads)
      : builder_(builder), in_(builder.in), threads_(threads), main_(builder) {}

  bool accept_statement() {
    const Scanner::Nesting nesting(in_);
    const size_t start = in_.offset();
    if (in_.accept_all({"fn", "main", "(", ")"})) {
      read_statements();
      return true;
    }
    const std::string_view word = in_.peek_name();
    if (word.empty() ||
        (word != "let" && !in_.sees_all({word, "."}) && !in_.sees_all({word, "::"}) && !in_.sees_all({word, "!"}))) {
      return false;
    }
    in_.set_syntax(in_code);
    std::string name;
    if (in_.accept("let")) {
      in_.accept("mut");
      name = in_.name("a name");
      if (!in_.sees(":") && !in_.sees("=")) in_.expected("'='");
    }
    read_action(name, start);
    if (!in_.sees("}")) in_.expect(";");
    in_.set_syntax({});
    return true;
  }

 private:
  void read_statements() {
    for (in_.expect("{"); !in_.accept("}");) {
      if (!accept_definition(builder_, false) && !accept_statement()) refuse(in_.offset());
    }
  }

  /// What it gives gets `name`, if there is one.
  void read_action(const std::string& name, size_t start) {
    const size_t after_name = in_.offset();
    if (!name.empty()) skip_past(in_, "=");
    const bool is_reference = in_.accept("&");
    const ItemPath path = in_.peek_name().empty() ? ItemPath() : read_path(in_, "a value");
    if (path.name == "spawn" || in_.accept_all({".", "spawn"})) return read_spawn(name, start);
    if (path.name == "scope") return read_scope();
    if (in_.accept_all({".", "join", "(", ")"})) return read_join(path.name, name, start);
    if (name.empty() && in_.accept("!")) return read_assert(path.name, start);
    if (name.empty()) refuse(start);
    const bool is_new = !is_reference && (path.name == "new" || (path.name.empty() && in_.sees("[")));
    in_.rewind(after_name);
    if (is_new) {
      const int index = read_location(builder_, name, start);
      names_[name] = {make(AddressOf{index}, builder_.test.locations[index].type.pointer())};
      return;
    }
    skip_past(in_, "=");
    Reader outside(builder_, Reader::no_thread, names_);
    Operand value = outside.with_inference([&] { return outside.read_expression(); });
    if (!constant_in(value.expr)) refuse(start);
    names_[name] = std::move(value);
  }

  void read_spawn(const std::string& handle, size_t start) {
    Reader reader(builder_, main_.start_thread(handle, threads_, start), names_);
    in_.expect("(");
    Operand body = reader.with_inference([&] { return reader.read_closure_of_thread(handle); });
    in_.expect(")");
    reader.finish(std::move(body.expr), start);
  }

  void read_scope() {
    in_.expect("(");
    in_.expect("|");
    in_.name();
    in_.expect("|");
    read_statements();
    in_.expect(")");
    main_.join_all();
  }

  void read_join(const std::string& handle, const std::string& name, size_t start) {
    const std::optional<int> thread = main_.join(handle);
    if (!thread) in_.fail_at(start, "'{}' is no thread that was spawned", handle);
    if (in_.accept_all({".", "unwrap", "("}) || in_.accept_all({".", "expect", "("})) skip_past(in_, ")");
    if (const std::optional<int> reg = builder_.find_register(*thread, handle); reg && !name.empty()) {
      names_[name] = {main_.result(*thread, *reg)};
    }
  }

  void read_assert(const std::string& macro, size_t start) {
    if (macro.find("print") != std::string::npos) {
      in_.expect("(");
      return skip_past(in_, ")");
    }
    Reader outside(builder_, Reader::no_thread, names_);
    const Operand condition = outside.with_inference([&] {
      std::optional<Expr> asserted = outside.accept_asserted(macro);
      if (!asserted) refuse(start);
      return Operand{std::move(*asserted)};
    });
    main_.add_assert(condition.expr, start);
  }

  [[noreturn]] void refuse(size_t start) const {
    in_.fail_at(start,
                "outside a thread, a test can only make its locations, spawn threads, join them, and then assert");
  }

  TestBuilder& builder_;
  Scanner& in_;
  size_t& threads_;
  MainFunction main_;
  Names names_;
};

}  // namespace

const SourceSyntax syntax{accept_definition, read_constant, [](std::string_view) { return false; }};

bool accept_ignored_item(TestBuilder& builder) {
  Scanner& in = builder.in;
  const bool is_attribute = in.accept("#[") || in.accept("#![");
  if (!is_attribute && !in.accept("use")) return builder.accept_directive();
  skip_past(in, is_attribute ? "]" : ";");
  return true;
}

void read_threads(TestBuilder& builder) {
  Scanner& in = builder.in;
  size_t threads = 0;
  MainReader main(builder, threads);
  for (;;) {
    if (accept_definition(builder, false) || main.accept_statement()) continue;
    if (in.sees("{") && !builder.has_initial_state && threads == 0) {
      read_initial_state(builder);
    } else if (is_thread_name(in.peek_name()) || in.sees("fn")) {
      read_thread(builder, threads);
    } else {
      return builder.close_threads(threads);
    }
  }
}

}  // namespace weakspot::lang::rust
