#include "harness/litmus/assembly_notation.h"

namespace weakspot::litmus {

Expr get(RegisterUse reg) { return converted(make(Get{reg.reg}, word_type), unsigned_type(reg.bytes)); }

Expr set(RegisterUse reg, Expr value) { return make(Set{reg.reg}, word_type, converted(std::move(value), word_type)); }

Expr as_signed(Expr value) {
  const Type type = signed_type(value.type.size());
  return converted(std::move(value), type);
}

Expr combine(Operator op, Expr left, Expr right) {
  const Type type = left.type;
  return compute(op, std::move(left), converted(std::move(right), type));
}

Expr combine(Operator op, Expr left, Value right) { return combine(op, std::move(left), constant(right, word_type)); }

Expr choose(Expr condition, Expr then, Expr otherwise) {
  const Type type = then.type;
  return make(Choice{}, type, std::move(condition), std::move(then), std::move(otherwise));
}

Expr jump(LabelUse target, Expr condition) { return make(Jump{target.label}, void_type, std::move(condition)); }

Flags::Flags(InstructionReader& its_reader)
    : reader(its_reader),
      zero(reader.hidden_register("zero")),
      negative(reader.hidden_register("negative")),
      carry(reader.hidden_register("carry")),
      overflow(reader.hidden_register("overflow")) {}

Expr Flags::compute(Operator op, Expr left, Expr right, bool inverts_borrow) {
  using enum Operator;
  const Expr a = reader.keep("left", std::move(left));
  const Expr b = reader.keep("right", converted(std::move(right), a.type));
  Expr result = reader.keep("result", combine(op, a, b));
  const auto is_negative = [](Expr value) { return combine(Operator::less, as_signed(std::move(value)), 0); };
  Expr carried = constant(0, int_type);
  Expr overflowed = constant(0, int_type);
  if (op == add || op == subtract) {
    carried =
        op == add ? combine(Operator::less, result, a) : combine(inverts_borrow ? greater_equal : Operator::less, a, b);
    overflowed =
        is_negative(combine(bit_and, combine(bit_xor, a, result), combine(bit_xor, b, op == add ? result : a)));
  }
  reader.does(set(zero, combine(equal, result, 0)));
  reader.does(set(negative, is_negative(result)));
  reader.does(set(carry, std::move(carried)));
  reader.does(set(overflow, std::move(overflowed)));
  return result;
}

Expr Flags::less() const { return combine(Operator::bit_xor, get(negative), get(overflow)); }

Expr Flags::less_or_equal() const { return combine(Operator::bit_or, less(), get(zero)); }

}  // namespace weakspot::litmus
