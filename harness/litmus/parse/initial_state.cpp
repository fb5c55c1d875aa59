// Reads the part in braces: types and initial values of locations and registers.
#include "harness/litmus/parse/test_builder.h"
#include "harness/litmus/parse/type_names.h"

namespace weakspot::litmus {
namespace {

/// In herd's initial state a name stands for its address, and a number is never octal.
enum class Notation : bool { of_herd, of_c };

Literal read_in_herds_notation(TestBuilder& builder) {
  Scanner& in = builder.in;
  const size_t start = in.offset();
  const Literal given = builder.read_literal();
  const bool has_ended = in.at_end() || std::string_view(";,})").find(in.rest()[0]) != std::string_view::npos;
  if (builder.dialect.source == nullptr || given.is_address || has_ended || in.starts_line()) return given;
  in.rewind(start);
  return builder.dialect.source->read_constant(builder, true);
}

/// C has no number of more than 64 bits, and no address of a location that only a later thread names.
bool needs_herds_notation(const TestBuilder& builder, Type type) {
  Scanner ahead = builder.in;
  if (ahead.accept("&")) return !ahead.peek_name().empty() && !builder.find_location(ahead.peek_name());
  return type.size() > 8 && ahead.sees_number() && !fits_in(ahead.wide_number(), 8);
}

/// A value for something of `type`. Only a type of 16 bytes takes more than 64 bits.
Literal read_initial_value(TestBuilder& builder, Type type, Notation notation = Notation::of_herd) {
  const size_t start = builder.in.offset();
  Literal given = notation == Notation::of_herd || needs_herds_notation(builder, type)
                      ? read_in_herds_notation(builder)
                      : builder.dialect.source->read_constant(builder, true);
  if (type.size() > 8) return given;
  if (!fits_in(given.value, 8)) {
    builder.in.fail_at(start, "expected a number that fits in 64 bits, or an __int128 for it");
  }
  given.value = convert(given.value, signed_type(8));
  return given;
}

void read_register_entry(TestBuilder& builder, std::optional<Type> declared) {
  const size_t start = builder.in.offset();
  const Observable name = builder.read_register();
  Register& reg = builder.test.threads[name.thread].registers[name.index];
  if (declared) {
    if (declared->size() > 8 && builder.test.is_assembly() && !reg.is_vector()) {
      builder.in.fail_at(start, "{} has only 8 bytes", reg.name);
    }
    reg.type = declared->unqualified();
    builder.typed_registers.emplace(name.thread, name.index);
  }
  const Literal given = builder.in.accept("=") ? read_initial_value(builder, reg.type) : Literal{};
  if (given.value == 0) return;
  if (given.is_address && reg.is_vector()) builder.in.fail_at(start, "a vector register cannot start as an address");
  reg.initial = declared && !given.is_address ? convert(given.value, reg.type) : given.value;
  reg.starts_as_address = reg.may_hold_address = given.is_address;
}

void read_value(TestBuilder& builder, int index, size_t element, Notation notation) {
  const size_t start = builder.in.offset();
  const Literal given = read_initial_value(builder, builder.test.locations[index].type, notation);
  Location& location = builder.test.locations[index];
  if (element >= location.initial.size()) {
    builder.in.fail_at(start, "there are more values than {} has room for", location.name);
  }
  location.initial[element] = given.value;
  location.may_hold_address |= given.is_address;
}

Global read_location_entry(TestBuilder& builder, std::optional<Type> declared, Notation notation) {
  Scanner& in = builder.in;
  const bool bracketed = in.accept("[");
  const size_t start = in.offset();
  const std::string name = in.name("a location, a register such as 0:r1, or '}'");
  if (!declared && !bracketed && (!in.peek_name().empty() || in.sees("*") || builder.sees_register())) {
    in.fail_at(start, "the type '{}' is not supported; use an integer type of 8 to 128 bits or a pointer", name);
  }
  if (builder.definitions.contains(name)) in.fail_at(start, "'{}' is already defined", name);
  const int index = builder.location(name);
  builder.globals.insert(index);
  if (bracketed) in.expect("]");
  if (declared) {
    builder.test.locations[index].type = *declared;
    builder.typed_locations.insert(index);
    if (in.accept("[")) builder.read_length(index);
  }
  size_t element = !declared && in.accept("[") ? builder.read_element(index) : 0;
  if (declared && in.accept("(")) {
    read_value(builder, index, element, notation);
    in.expect(")");
  } else if (!in.accept("=") && !(declared && in.sees("{"))) {
    return {index, start, false};
  } else if (!in.accept("{")) {
    read_value(builder, index, element, notation);
  } else {
    while (!in.accept("}")) {
      read_value(builder, index, element++, notation);
      if (!in.sees("}")) in.expect(",");
    }
  }
  return {index, start, true};
}

std::vector<Global> read_entries(TestBuilder& builder, Type base, Notation notation) {
  std::vector<Global> globals;
  do {
    const Type type = read_stars(builder.in, base);
    if (type.is_void()) builder.in.expected("'*' after void");
    if (builder.sees_register()) {
      read_register_entry(builder, type);
    } else {
      globals.push_back(read_location_entry(builder, type, notation));
    }
  } while (builder.in.accept(","));
  return globals;
}

}  // namespace

std::vector<Global> read_globals(TestBuilder& builder, Type base) {
  return read_entries(builder, base, Notation::of_c);
}

void read_initial_state(TestBuilder& builder) {
  Scanner& in = builder.in;
  builder.has_initial_state = true;
  in.expect("{");
  in.set_syntax({});
  while (!in.accept("}")) {
    if (in.accept(";") ||
        (builder.dialect.source != nullptr && builder.dialect.source->accept_definition(builder, true))) {
      continue;
    }
    const auto declared = read_base_type(in);
    if (!declared) in.accept("*");  // as in `*x = 5`, which gives x itself the value
    if (declared && !in.sees("%") && !in.sees_all({"*", "%"})) {
      read_entries(builder, *declared, Notation::of_herd);
    } else if (builder.sees_register()) {
      read_register_entry(builder, declared);
    } else if (in.accept("%") || in.accept_all({"*", "%"})) {
      const std::string name = "%" + in.name("a symbolic register");
      builder.symbolic_registers[name] = in.accept("=") ? read_initial_value(builder, signed_type(8)) : Literal{};
    } else {
      read_location_entry(builder, declared, Notation::of_herd);
    }
    if (!in.sees("}")) in.expect(";");
  }
  in.accept(";");
}

}  // namespace weakspot::litmus
