// Reads Rust's expressions, other than blocks, calls and macros.
#include <algorithm>

#include "harness/litmus/lang/rust/reader.h"

namespace weakspot::lang::rust {
namespace {

using Kind = Operand::Kind;

/// Rust has the bitwise operators bind tighter than the comparisons.
int precedence_of(const Infix& infix) {
  if (!infix.op) return infix.precedence;
  return is_comparison(*infix.op) ? 3 : infix.precedence + (infix.precedence <= 5 ? 1 : 0);
}

bool is_narrow(const Expr& index) {
  if (index.as<Convert>()) return index.operands[0].type.size() <= 4;
  const auto* compute = index.as<Compute>();
  return compute && (compute->op == Operator::remainder || compute->op == Operator::bit_and) &&
         constant_in(index.operands[1]).value_or(Literal{INT64_MAX}).value <= INT32_MAX;
}

Operand as_bool(Expr truth) { return {converted(std::move(truth), bool_type)}; }

std::optional<Tag> order_named(const ItemPath& path) {
  static const std::map<std::string, Tag> orders{{"Relaxed", Tag::relaxed},
                                                 {"Acquire", Tag::acquire},
                                                 {"Release", Tag::release},
                                                 {"AcqRel", Tag::acq_rel},
                                                 {"SeqCst", Tag::seq_cst}};
  return orders.contains(path.name) ? std::optional(orders.at(path.name)) : std::nullopt;
}

std::optional<Expr> limit_named(const ItemPath& path) {
  const std::optional<Type> type = scalar_named(path.owner);
  if (!type || type->is_bool) return std::nullopt;
  if (path.name == "BITS") return constant(Value{8} * type->bytes, unsigned_type(4));
  return path.name == "MAX" || path.name == "MIN" ? std::optional(limit_of(*type, path.name == "MAX")) : std::nullopt;
}

}  // namespace

Operand Reader::read_expression() {
  const Scanner::Nesting nesting(in);
  const Position start(in);
  Operand left = read_binary(1);
  if (!in.sees("=>") && in.accept("=")) return {start.mark(assign(std::move(left), read_expression(), start.offset))};
  const Infix* infix = next_infix(in, true);
  if (!infix) return left;
  in.advance(infix->token.size() + 1);
  // The right side comes first, and the address is computed once.
  Steps steps;
  Operand right = scalar(read_expression(), start.offset);
  sequence(right.expr, left.expr, steps);
  if (left.is_in_memory() && has_effect(left.expr.operands[0])) {
    left.expr.operands[0] = keep(std::move(left.expr.operands[0]), steps);
  }
  Operand result = combine(*infix, left, std::move(right), start.offset);
  return {start.mark(steps.yield(assign(std::move(left), std::move(result), start.offset)))};
}

Expr Reader::read_value(Type type) {
  const size_t start = in.offset();
  return as_type(read_expression(), type, start);
}

Operand Reader::read_binary(int lowest) {
  const Position start(in);
  Operand left = read_cast();
  for (Scanner::Nesting nesting(in);; nesting.deepen()) {
    const Infix* infix = next_infix(in, false);
    if (!infix || precedence_of(*infix) < lowest) return left;
    in.advance(infix->token.size());
    left = combine(*infix, std::move(left), read_binary(precedence_of(*infix) + 1), start.offset);
    left.expr = start.mark(std::move(left.expr));
  }
}

/// A result wraps in the type of its operands, as in a release build.
Operand Reader::combine(const Infix& infix, Operand left, Operand right, size_t start) {
  if (!infix.op) {
    Expr first = as_type(std::move(left), bool_type, start);
    return as_bool(short_circuit(infix, std::move(first), as_type(std::move(right), bool_type, start)));
  }
  const Operator op = *infix.op;
  if (left.is_option && right.is_option) return compare_options(op, std::move(left), std::move(right), start);
  left = scalar(std::move(left), start);
  right = scalar(std::move(right), start);
  if (op == Operator::shift_left || op == Operator::shift_right) {
    right.expr = binary(Operator::bit_and, std::move(right.expr), constant(8 * left.expr.type.size() - 1, int_type));
  } else {
    unify(left, right, start);
    if (!left.open.empty()) left.open.insert(left.open.end(), right.open.begin(), right.open.end());
  }
  const Type type = left.expr.type;
  if (is_comparison(op) &&
      ((is_reference(type) && is_reference(right.expr.type)) || type.stars > Type::most_qualified_stars)) {
    in.fail_at(start, "this compares what the references refer to; use '*', or convert them to pointers with 'as'");
  }
  if (type.is_pointer() && !is_comparison(op)) in.fail_at(start, "this is a reference or a pointer; use '*', or add()");
  Steps steps;
  sequence(left.expr, right.expr, steps);
  // In C's wider type, the one quotient that overflows would have a result.
  Expr result = op == Operator::divide || op == Operator::remainder
                    ? compute(op, std::move(left.expr), converted(std::move(right.expr), type))
                    : binary(op, std::move(left.expr), std::move(right.expr));
  if (is_comparison(op)) return as_bool(steps.yield(std::move(result)));
  return {steps.yield(converted(std::move(result), type)), Kind::value, std::move(left.open)};
}

Operand Reader::compare_options(Operator op, Operand left, Operand right, size_t start) {
  if (op != Operator::equal && op != Operator::not_equal) {
    in.fail_at(start, "an Option or a Result can only be compared with == and !=");
  }
  Steps steps;
  left = kept(std::move(left), steps);
  right = kept(std::move(right), steps);
  Expr hold_same = make(Choice{}, int_type, left.expr, are_equal(left.payload, right.payload, start),
                        are_equal(left.error, right.error, start));
  Expr both = binary(Operator::bit_and, binary(Operator::equal, left.expr, right.expr), std::move(hold_same));
  return as_bool(steps.yield(binary(op, std::move(both), constant(1, int_type))));
}

Expr Reader::are_equal(const std::vector<Operand>& left, const std::vector<Operand>& right, size_t start) {
  if (left.empty() || right.empty()) return constant(1, int_type);
  return converted(combine({"", 0, Operator::equal}, left[0], right[0], start).expr, int_type);
}

Operand Reader::read_cast() {
  const size_t start = in.offset();
  Operand operand = read_unary();
  while (in.accept("as")) {
    const size_t of_type = in.offset();
    const WrittenType to = read_written_type(builder);
    if (to.kind != WrittenType::Kind::plain || is_compound(to.type)) in.fail_at(start, "this cannot be converted so");
    operand = cast(scalar(coerced(std::move(operand), to.type, start), start), to.type, of_type);
  }
  return operand;
}

Operand Reader::cast(Operand operand, Type type, size_t offset) {
  const Type from = operand.expr.type;
  const auto convert_to = [&](Type to) {
    return converted(std::move(operand.expr),
                     type.is_pointer() && !is_reference(type) && to.is_pointer() ? to.without(Qualifier::twin) : to);
  };
  if (type.bytes != 0) return {convert_to(type)};
  // Only a reference tells what the pointer points to.
  if (type.is_pointer() && is_reference(from)) return {convert_to(from)};
  return with_open_type(offset,
                        from.is_pointer()   ? from
                        : type.is_pointer() ? int_type.pointer()
                                            : int_type,
                        convert_to);
}

/// An index out of range panics at once. So the element is then loaded, which the model reports.
Expr Reader::checked_address(Operand place) {
  Expr address = std::move(place.expr.operands[0]);
  const Expr* base = &address;
  while (base->as<Compute>() || base->as<Convert>()) base = &base->operands.front();
  if (!place.is_element || !base->as<AddressOf>()) return address;
  const Expr first = *base;
  const Expr size = constant(builder.test.locations[first.as<AddressOf>()->location].bytes(), usize_type);
  Steps steps;
  address = keep(std::move(address), steps);
  Expr is_outside =
      binary(Operator::greater_equal,
             binary(Operator::subtract, converted(address, usize_type), converted(first, usize_type)), size);
  if (constant_in(is_outside).value_or(Literal{1}).value == 0) return address;
  steps.add(
      make(Choice{}, void_type, std::move(is_outside), make(Sequence{}, void_type, dereferenced(address)), Expr()));
  return Position(in).mark(steps.yield(std::move(address)));
}

Operand Reader::read_borrow(size_t start) {
  const bool is_raw = in.accept_all({"raw", "const"}) || in.accept_all({"raw", "mut"});
  in.accept("mut");
  Operand it = read_unary();
  if (it.is_in_memory()) {
    const Type type = it.expr.operands[0].type.pointee();
    return {converted(checked_address(std::move(it)), is_raw ? type.pointer() : reference_to(type))};
  }
  if (it.is_alias() || it.kind == Kind::order) in.fail_at(start, "a reference to this is not supported");
  it.kind = it.kind == Kind::place ? Kind::address_of_local : Kind::address_of_value;
  return it;
}

Operand Reader::read_unary() {
  const Scanner::Nesting nesting(in);
  const Position start(in);
  if (in.accept("*")) {
    Operand place = dereference(read_unary(), start.offset);
    place.expr = start.mark(std::move(place.expr));
    return place;
  }
  if (in.accept("&")) return read_borrow(start.offset);
  const bool negates = in.sees("-");
  if (!in.accept("-") && !in.accept("!")) return read_postfix();
  Operand operand = scalar(read_unary(), start.offset);
  const Type type = operand.expr.type;
  if (type.is_pointer()) in.fail_at(start.offset, "this is a reference or a pointer; use '*'");
  operand.expr =
      converted(negates             ? negate(std::move(operand.expr))
                : type == bool_type ? binary(Operator::equal, std::move(operand.expr), constant(0, int_type))
                                    : binary(Operator::bit_xor, std::move(operand.expr), constant(-1, int_type)),
                type);
  return operand;
}

Operand Reader::dereference(Operand pointer, size_t start) {
  if (pointer.is_alias()) {
    pointer.kind = pointer.kind == Kind::address_of_local ? Kind::place : Kind::value;
    return pointer;
  }
  pointer = scalar(std::move(pointer), start);
  if (!pointer.expr.type.is_pointer()) in.fail_at(start, "this is neither a reference nor a pointer");
  return {dereferenced(as_address(in, std::move(pointer.expr), start)), Kind::place};
}

Operand Reader::behind_references(Operand operand) {
  while (operand.is_alias() || (is_reference(operand.expr.type) && !operand.is_compound_place())) {
    operand = dereference(std::move(operand), in.offset());
  }
  return operand;
}

/// After its bracket.
Operand Reader::read_element(Operand array, const Position& start) {
  array = behind_references(std::move(array));
  if (!array.is_in_memory()) array = dereference(std::move(array), start.offset);
  Expr& whole = array.expr.operands[0];
  const Type element = whole.type.pointee().without(Qualifier::array);
  Expr base = converted(std::move(whole), element.pointer());
  Expr index = read_value(usize_type);
  if (constant_in(index).value_or(Literal()).value >= static_cast<Value>(max_location_bytes)) {
    in.fail_at(start.offset, "this index is out of range");
  }
  in.expect("]");
  if (!constant_in(index) && !is_narrow(index)) {
    // Its upper bits would be lost when it is scaled, and it could then seem to be in range.
    Steps first;
    const Expr given = keep(std::move(index), first);
    index = first.yield(binary(Operator::bit_or, given, binary(Operator::shift_right, given, constant(32, int_type))));
  }
  Steps steps;
  sequence(base, index, steps);
  Expr address = steps.yield(binary(Operator::add, std::move(base), std::move(index)));
  return {.expr = start.mark(dereferenced(std::move(address))), .kind = Kind::place, .is_element = true};
}

Operand Reader::read_postfix() {
  const Position start(in);
  Operand operand = read_primary();
  for (Scanner::Nesting nesting(in);; nesting.deepen()) {
    if (in.accept("[")) {
      operand = read_element(std::move(operand), start);
    } else if (!in.sees("..") && in.accept(".")) {
      operand = read_method(std::move(operand));
    } else {
      return operand;
    }
  }
}

Operand Reader::read_primary() {
  const Position start(in);
  if (in.sees_number()) return read_literal();
  if (in.sees("true") || in.sees("false")) return {constant(in.name() == "true" ? 1 : 0, bool_type)};
  if (in.accept_all({"(", ")"})) return {};
  if (in.accept("(")) {
    Operand inner = read_expression();
    if (in.sees(",")) in.fail_at(start.offset, "tuples are not supported");
    in.expect(")");
    return inner;
  }
  if (in.sees("break") || in.sees("continue") || in.sees("return")) return read_jump();
  if (std::optional<Operand> block = accept_block_expression()) return std::move(*block);
  return read_item(start);
}

Operand Reader::read_literal() {
  const size_t start = in.offset();
  const Number number = read_number(in);
  const auto value = static_cast<Value>(number.value);
  const auto of_type = [&](Type type) {
    if (type.is_bool || type.is_pointer()) in.fail_at(start, "expected {}, found a number", spelling_of(type));
    if (type.size() < widest_bytes && number.value >> 8 * type.size() != 0) {
      in.fail_at(start, "this does not fit in {}", spelling_of(type));
    }
    return constant(value, type);
  };
  if (number.type) return {of_type(*number.type)};
  return with_open_type(start,
                        number.value <= INT32_MAX   ? int_type
                        : number.value <= INT64_MAX ? signed_type(8)
                                                    : widest_type,
                        of_type);
}

Operand Reader::read_item(const Position& start) {
  const ItemPath path = read_path(builder, "an expression");
  if (!in.sees("!=") && in.accept("!")) return read_macro(path.name, start);
  if (in.sees("(")) return read_call(path, start);
  if (const auto found = names.find(path.name); found != names.end() && path.owner.empty()) {
    if (thread == no_thread && found->second.expr.type.is_void()) {
      in.fail_at(start.offset,
                 "outside the threads, '{}' has no value that can be used; only an integer or a bool that a thread "
                 "returns has",
                 path.name);
    }
    return found->second;
  }
  if (std::optional<Operand> own = path.is_own() ? own_item(path.name, start) : std::nullopt) return std::move(*own);
  if (path.owner.empty()) builder.library_names.insert(path.name);
  if (path.name == "None") {
    Operand none{.expr = constant(0, bool_type), .is_option = true};
    if (path.argument) none.payload = {{constant(0, *path.argument)}};
    return none;
  }
  if (const std::optional<Tag> order = order_named(path)) {
    return {constant(static_cast<Value>(*order), int_type), Kind::order};
  }
  if (std::optional<Expr> limit = limit_named(path)) return {std::move(*limit)};
  std::vector<std::string> known{"Relaxed", "Acquire", "Release", "AcqRel", "SeqCst"};
  for (const auto& entry : names) known.push_back(entry.first);
  for (const auto& entry : builder.definitions) known.push_back(entry.first);
  for (const int index : builder.globals) known.push_back(builder.test.locations[index].name);
  const std::string near = suggestion(path.name, known);
  in.fail_at(
      start.offset, "'{}' is not declared{}", in.text_since(start.offset),
      near.empty()
          ? fmt::format("; for a shared location, write 'static {}: AtomicU32 = AtomicU32::new(0);' before the threads",
                        path.name)
          : near);
}

std::optional<Operand> Reader::own_item(const std::string& name, const Position& start) {
  if (const auto found = builder.definitions.find(name);
      found != builder.definitions.end() && found->second.kind == Definition::Kind::constant) {
    return read_constant_named(found->second);
  }
  const std::optional<int> index = builder.find_location(name);
  if (!index || !builder.globals.contains(*index)) return std::nullopt;
  Operand place = place_of(builder.test, *index);
  place.expr = start.mark(std::move(place.expr));
  return place;
}

/// Its definition starts at its type.
Operand Reader::read_constant_named(const Definition& definition) {
  const Scanner::Nesting nesting(in);
  const Scanner::Detour detour(in, definition.start, definition.end, in_code);
  const WrittenType type = read_written_type(builder);
  in.expect("=");
  const size_t start = in.offset();
  if (type.kind > WrittenType::Kind::order || is_compound(type.type)) {
    in.fail_at(start, "a constant is an integer, a bool, a reference or an Ordering");
  }
  Reader outside(builder, no_thread, inference_);
  Operand value =
      type.kind == WrittenType::Kind::order ? outside.read_expression() : Operand{outside.read_value(type.type)};
  if (!constant_in(value.expr)) in.fail_at(start, "this must be a constant");
  in.expect(";");
  return value;
}

}  // namespace weakspot::lang::rust
