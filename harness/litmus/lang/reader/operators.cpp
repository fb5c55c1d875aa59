#include "harness/litmus/lang/reader/operators.h"

#include <algorithm>
#include <bitset>

namespace weakspot::lang::reader {
namespace {

/// A token comes before those that it starts with.
constexpr auto infixes = std::to_array<Infix>({
    {"||", 1, {}},
    {"&&", 2, {}},
    {"|", 3, Operator::bit_or},
    {"^", 4, Operator::bit_xor},
    {"&", 5, Operator::bit_and},
    {"==", 6, Operator::equal},
    {"!=", 6, Operator::not_equal},
    {"<<", 8, Operator::shift_left},
    {">>", 8, Operator::shift_right},
    {"<=", 7, Operator::less_equal},
    {">=", 7, Operator::greater_equal},
    {"<", 7, Operator::less},
    {">", 7, Operator::greater},
    {"+", 9, Operator::add},
    {"-", 9, Operator::subtract},
    {"*", 10, Operator::multiply},
    {"/", 10, Operator::divide},
    {"%", 10, Operator::remainder},
});

Type promoted(Type type) {
  if (type.is_pointer()) return signed_type(8);
  return type.bytes < 4 ? int_type : type.bytes == 4 ? type.without(Qualifier::twin) : type;
}

/// Whether another access could come between two of one call.
bool has_long_call(const Expr& tree) {
  if (!tree.as<Block>()) return std::ranges::any_of(tree.operands, has_long_call);
  int accesses = 0;
  for_each_node(tree, [&](const Expr& part) { accesses += part.as<Loop>() ? 2 : is_access(part) ? 1 : 0; });
  return accesses > 1;
}

}  // namespace

const Infix* next_infix(const Scanner& in, bool is_assignment) {
  const auto* found = std::ranges::find_if(infixes, [&](const Infix& infix) { return in.sees(infix.token); });
  if (found == infixes.end()) return nullptr;
  const bool assigns =
      found->op && !is_comparison(*found->op) && in.rest().substr(found->token.size()).starts_with('=');
  return assigns == is_assignment ? found : nullptr;
}

Expr short_circuit(const Infix& infix, Expr left, Expr right) {
  return infix.token == "&&"
             ? make(Choice{}, int_type, std::move(left), truth(std::move(right)), constant(0, int_type))
             : make(Choice{}, int_type, std::move(left), constant(1, int_type), truth(std::move(right)));
}

Type common_type(Type a, Type b) {
  a = promoted(a);
  b = promoted(b);
  if (a.bytes != b.bytes) return a.bytes > b.bytes ? a : b;
  const Type type = a.is_signed ? b : a;
  return a.has(Qualifier::twin) || b.has(Qualifier::twin) ? type.with(Qualifier::twin) : type;
}

Expr binary(Operator op, Expr left, Expr right) {
  if (op == Operator::add && right.type.is_pointer()) std::swap(left, right);
  const Type left_type = left.type;
  if (left_type.is_pointer() && !right.type.is_pointer() && (op == Operator::add || op == Operator::subtract)) {
    return compute(op, std::move(left), scaled(std::move(right), left_type));
  }
  const bool is_shift = op == Operator::shift_left || op == Operator::shift_right;
  const Type type = is_shift ? promoted(left_type) : common_type(left_type, right.type);
  const Type right_type = is_shift ? promoted(right.type) : type;
  Expr result = compute(op, converted(std::move(left), type), converted(std::move(right), right_type));
  if (!left_type.is_pointer() || op != Operator::subtract) return result;
  return compute(Operator::divide, std::move(result), scaled(constant(1, int_type), left_type));
}

Expr updated(Operator op, const Expr& old, const Expr& operand) {
  if (op == Operator::replace) return operand;
  if (op == Operator::maximum || op == Operator::minimum) {
    return make(Choice{}, old.type, binary(op == Operator::maximum ? Operator::greater : Operator::less, old, operand),
                old, operand);
  }
  if (op != Operator::nand) return compute(op, old, operand);
  return compute(Operator::bit_xor, compute(Operator::bit_and, old, operand), constant(-1, old.type));
}

Expr truth(Expr value) {
  if (value.as<Compute>() && is_comparison(value.as<Compute>()->op)) return value;
  return binary(Operator::not_equal, std::move(value), constant(0, int_type));
}

Expr limit_of(Type type, bool is_most) {
  const Value least = type.is_signed ? static_cast<Value>(__uint128_t{1} << (8 * type.size() - 1)) : 0;
  return constant(is_most ? ~least : least, type);
}

Expr negate(Expr value) {
  if (const auto* known = value.as<Constant>()) {
    return constant(static_cast<Value>(0 - static_cast<__uint128_t>(known->value)), promoted(value.type));
  }
  return binary(Operator::subtract, constant(0, int_type), std::move(value));
}

Expr valued(const Scanner& in, Expr expr, size_t start) {
  if (expr.type.is_void()) in.fail_at(start, "this expression has no value");
  return expr;
}

Expr as_address(const Scanner& in, Expr expr, size_t start) {
  if (!expr.type.is_pointer()) return converted(valued(in, std::move(expr), start), int_type.pointer());
  if (expr.type.pointee().is_void()) in.fail_at(start, "this points to void; cast it first");
  return expr;
}

Expr dereferenced(Expr pointer) {
  const Type type = pointer.type.pointee().unqualified();
  return make(Load{{Tag::plain}}, type, std::move(pointer));
}

Expr scaled(Expr count, Type pointer) {
  const Type offset = signed_type(8);
  return compute(Operator::multiply, converted(std::move(count), offset),
                 constant(std::max(1, pointer.pointee().size()), offset));
}

Expr unsequenced(const Scanner& in, Expr expr, size_t start) {
  if (std::ranges::count_if(expr.operands, has_access) > 1 && std::ranges::any_of(expr.operands, has_long_call)) {
    in.fail_at(start, "a call here may run before or after the accesses beside it; put its result in a local first");
  }
  using Locals = std::bitset<max_registers>;
  Locals used_before;
  Locals assigned_before;
  for (const Expr& operand : expr.operands) {
    Locals used;
    Locals assigned;
    for_each_node(operand, [&](const Expr& part) {
      if (const auto* get = part.as<Get>()) used.set(get->reg);
      if (const int reg = assigned_register(part); reg >= 0) assigned.set(reg);
    });
    used |= assigned;
    if (((used & assigned_before) | (assigned & used_before)).any()) {
      in.fail_at(start, "one operand assigns a local that another uses, which C leaves undefined");
    }
    used_before |= used;
    assigned_before |= assigned;
  }
  return expr;
}

}  // namespace weakspot::lang::reader
