#include "harness/litmus/value.h"

namespace weakspot::litmus {
namespace {

bool has_result(Operator op, Value left, Value right, Type type) {
  const int bits = 8 * type.size();
  if (op == Operator::shift_left || op == Operator::shift_right) return right >= 0 && right < bits;
  if (op != Operator::divide && op != Operator::remainder) return true;
  const bool is_lowest = left != 0 && left == convert(static_cast<Value>(0 - static_cast<uint64_t>(left)), type);
  return right != 0 && !(type.is_signed && is_lowest && right == -1);
}

}  // namespace

Value convert(Value value, Type type) {
  if (type.is_pointer() || type.is_void()) return value;
  if (type.is_bool) return value != 0 ? 1 : 0;
  const int unused = 64 - 8 * type.bytes;
  const uint64_t top = static_cast<uint64_t>(value) << unused;
  return type.is_signed ? static_cast<Value>(top) >> unused : static_cast<Value>(top >> unused);
}

Value convert_if_it_fits(Value value, Type type) {
  const bool fits =
      value == convert(value, signed_type(type.size())) || value == convert(value, unsigned_type(type.size()));
  return fits && !type.is_bool ? convert(value, type) : value;
}

bool is_comparison(Operator op) { return op >= Operator::equal && op <= Operator::greater_equal; }

std::optional<Value> apply(Operator op, Value left, Value right, Type type) {
  if (!has_result(op, left, right, type)) return std::nullopt;
  const auto a = static_cast<uint64_t>(left);
  const auto b = static_cast<uint64_t>(right);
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
    case Operator::replace: return right;
  }
  return std::nullopt;
}

}  // namespace weakspot::litmus
