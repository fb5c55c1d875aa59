// What C and C++ do with a local or a place in memory: find it, assign it, change it, or drop its value.
#include "harness/litmus/lang/c/scope.h"

namespace weakspot::lang::c {
namespace {

using Kind = Operand::Kind;

constexpr Tags seq_cst{Tag::atomic, Tag::seq_cst};

/// Whether `address` is one of the thread's parameters, perhaps with an index added.
bool is_from_parameter(const Scope& scope, const Expr& address) {
  if (const auto* location = address.as<AddressOf>()) return scope.parameters.contains(location->location);
  return address.as<Compute>() && is_from_parameter(scope, address.operands[0]);
}

/// `target op= operand` on an atomic place.
Expr update(Scope& scope, Operand target, Update action, Expr operand, Spelling spelling, const Position& start) {
  const Type type = target.expr.type;
  const Operator op = action.op;
  Expr address = std::move(target.expr.operands[0]);
  if (type == bool_type) scope.in.fail_at(start.offset, "an atomic bool has no arithmetic");
  const bool steps = op == Operator::add || op == Operator::subtract;
  if (steps || op == Operator::bit_and || op == Operator::bit_or || op == Operator::bit_xor) {
    Expr amount = converted(steps && type.is_pointer() ? scaled(std::move(operand), type) : std::move(operand), type);
    Expr access = spelled_as(spelling, make(action, type, std::move(address), std::move(amount)));
    return start.mark(unsequenced(scope.in, std::move(access), start.offset));
  }
  Steps sets;
  address = scope.keep(std::move(address), sets);
  operand = scope.keep(std::move(operand), sets);
  const auto new_value = [&](const Expr& old) { return converted(binary(op, old, operand), type); };
  return start.mark(scope.unordered(std::move(sets), start.offset)
                        .yield(new_value(scope.update_by_loop(std::move(address), type, Tag::seq_cst, new_value))));
}

}  // namespace

Operand place_at(const Scope& scope, Operand address, size_t start) {
  if (address.kind == Kind::address_of_local) {
    if (!address.type().pointee().is_stored_like(address.expr.type)) {
      scope.in.fail_at(start, "this points to a local of another type; convert the local's value");
    }
    return {converted(std::move(address.expr), address.type().pointee()), Kind::place};
  }
  Expr pointer = as_address(scope.in, value_of(scope, std::move(address), start), start);
  if (scope.follows_herd() && is_from_parameter(scope, pointer)) {
    pointer.type = pointer.type.pointee().without(Qualifier::atomic).pointer();
  }
  return place_at(std::move(pointer));
}

Operand place_at(Expr address) {
  const bool is_atomic = address.type.pointee().has(Qualifier::atomic);
  Expr load = dereferenced(std::move(address));
  if (is_atomic) std::tie(load.action, load.spelling) = std::pair(Load{seq_cst}, Spelling::as_operator);
  return {std::move(load), Kind::place};
}

Expr assign(Scope& scope, Operand place, Expr value, size_t start) {
  if (place.kind != Kind::place) scope.in.fail_at(start, "only a local, a global or '*address' can be assigned");
  Expr& target = place.expr;
  value = converted(std::move(value), target.type);
  if (const auto* get = target.as<Get>()) return make(Set{get->reg}, target.type, std::move(value));
  target.action = Store{tags_of(target)};
  target.operands.push_back(std::move(value));
  return unsequenced(scope.in, std::move(target), start);
}

Expr modify(Scope& scope, Operand target, Operator op, Expr operand, const Position& start) {
  Scanner& in = scope.in;
  if (target.is_atomic()) {
    return update(scope, std::move(target), {op, seq_cst, true}, std::move(operand), Spelling::as_operator, start);
  }
  for (const Expr& address : target.expr.operands) {
    for_each_node(address, [&](const Expr& part) {
      if (is_access(part) || part.as<Set>()) {
        in.fail_at(start.offset, "this address has effects of its own; put it in a local first");
      }
    });
  }
  Expr old = valued(in, value_of(scope, target, start.offset), start.offset);
  Expr result = unsequenced(in, binary(op, std::move(old), std::move(operand)), start.offset);
  result.line = in.line();
  return start.mark(assign(scope, std::move(target), std::move(result), start.offset));
}

Expr step_first(Scope& scope, Operand target, Operator op, const Position& start) {
  if (!target.is_atomic()) return modify(scope, std::move(target), op, constant(1, int_type), start);
  return update(scope, std::move(target), {op, seq_cst, true}, constant(1, int_type), Spelling::as_step, start);
}

Expr step_afterwards(Scope& scope, Operand target, Operator op, const Position& start) {
  const Type type = target.expr.type;
  if (target.is_atomic()) {
    return update(scope, std::move(target), {op, seq_cst}, constant(1, int_type), Spelling::as_step, start);
  }
  if (type == bool_type) scope.in.fail_at(start.offset, "'++' and '--' after a bool are not supported");
  const Expr step = constant(op == Operator::add ? 1 : -1, int_type);
  return converted(binary(Operator::subtract, modify(scope, std::move(target), Operator::add, step, start), step),
                   type);
}

/// C loads a place whose value is dropped, and C++ does so only if it is volatile.
Expr discarded(const Scope& scope, Operand operand, size_t start) {
  Expr& expr = operand.expr;
  if (operand.is_in_memory()) {
    const bool is_volatile = expr.operands[0].type.pointee().has(Qualifier::is_volatile) && !operand.is_atomic();
    if (scope.builder.header != "c" && !is_volatile) return std::move(expr.operands[0]);
    if (operand.is_atomic()) scope.in.fail_at(start, "C loads an atomic here, and C++ does not; write the load out");
    return std::move(expr);
  }
  if (expr.as<Get>() || expr.as<Constant>()) return {};
  // In C, a function may end without its result if that is not used.
  if (scope.builder.header == "c" && expr.as<Sequence>() && !expr.operands.empty() && expr.operands.back().as<Get>()) {
    expr.operands.pop_back();
    expr.type = void_type;
  }
  if (expr.as<Store>() && tags_of(expr).has(Tag::atomic)) expr.type = void_type;
  return std::move(expr);
}

}  // namespace weakspot::lang::c
