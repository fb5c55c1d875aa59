#include "harness/litmus/value.h"

namespace weakspot::litmus {
namespace {

using Bits = __uint128_t;

bool is_signed(Type type) { return type.is_signed || type.is_pointer(); }

bool has_result(Operator op, Value left, Value right, Type type) {
  const int bits = 8 * type.size();
  if (op == Operator::shift_left || op == Operator::shift_right) return right >= 0 && right < bits;
  if (op != Operator::divide && op != Operator::remainder) return true;
  const bool is_lowest = left != 0 && left == convert(static_cast<Value>(0 - static_cast<Bits>(left)), type);
  return right != 0 && !(type.is_signed && is_lowest && right == -1);
}

}  // namespace

Value convert(Value value, Type type) {
  if (type.is_void()) return value;
  if (type.is_bool && !type.is_pointer()) return value != 0 ? 1 : 0;
  const int unused = 8 * (widest_bytes - type.size());
  const Bits top = static_cast<Bits>(value) << unused;
  return is_signed(type) ? static_cast<Value>(top) >> unused : static_cast<Value>(top >> unused);
}

bool holds_all(Type to, Type from) {
  const auto is_bool = [](Type type) { return type.is_bool && !type.is_pointer(); };
  if (is_bool(from) || is_bool(to)) return is_bool(from);
  return is_signed(to) == is_signed(from) ? to.size() >= from.size() : is_signed(to) && to.size() > from.size();
}

bool fits_in(Value value, int bytes) {
  return value == convert(value, signed_type(bytes)) || value == convert(value, unsigned_type(bytes));
}

Value convert_if_it_fits(Value value, Type type) {
  // Logs give -1 as a whole register, whatever its type.
  if (type.size() < 8 && fits_in(value, 8)) value = convert(value, signed_type(8));
  return fits_in(value, type.size()) && !type.is_bool ? convert(value, type) : value;
}

bool is_comparison(Operator op) { return op >= Operator::equal && op <= Operator::greater_equal; }

std::optional<Value> apply(Operator op, Value left, Value right, Type type) {
  if (!has_result(op, left, right, type)) return std::nullopt;
  const auto a = static_cast<Bits>(left);
  const auto b = static_cast<Bits>(right);
  const bool below = type.is_signed ? left < right : a < b;
  const auto wrap = [type](auto result) { return convert(static_cast<Value>(result), type); };
  switch (op) {
    case Operator::add: return wrap(a + b);
    case Operator::subtract: return wrap(a - b);
    case Operator::multiply: return wrap(a * b);
    case Operator::divide: return type.is_signed ? wrap(left / right) : wrap(a / b);
    case Operator::remainder: return type.is_signed ? wrap(left % right) : wrap(a % b);
    case Operator::bit_and: return wrap(a & b);
    case Operator::bit_or: return wrap(a | b);
    case Operator::bit_xor: return wrap(a ^ b);
    case Operator::shift_left: return wrap(a << b);
    case Operator::shift_right: return type.is_signed ? wrap(left >> right) : wrap(a >> b);
    case Operator::equal: return a == b;
    case Operator::not_equal: return a != b;
    case Operator::less: return below;
    case Operator::less_equal: return below || a == b;
    case Operator::greater: return !below && a != b;
    case Operator::greater_equal: return !below;
    case Operator::minimum: return below ? left : right;
    case Operator::maximum: return below ? right : left;
    case Operator::nand: return wrap(type.is_bool && !type.is_pointer() ? (a & b) ^ 1U : ~(a & b));
    case Operator::replace: return right;
  }
  return std::nullopt;
}

}  // namespace weakspot::litmus
