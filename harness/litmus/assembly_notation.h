// A notation for what instructions mean. An operator computes in the type of its left operand.
#pragma once

#include "harness/litmus/assembly.h"

namespace weakspot::litmus {

/// A machine register holds this.
constexpr Type word_type = unsigned_type(8);

/// The low bytes of a register, unsigned.
Expr get(RegisterUse reg);
/// Writes a whole register, with `value` extended as its type says.
Expr set(RegisterUse reg, Expr value);
Expr as_signed(Expr value);
Expr combine(Operator op, Expr left, Expr right);
Expr combine(Operator op, Expr left, Value right);
Expr choose(Expr condition, Expr then, Expr otherwise);
Expr jump(LabelUse target, Expr condition = constant(1, int_type));

/// The flags of x86 and AArch64, which differ only in what the carry means after a subtraction.
struct Flags {
  explicit Flags(InstructionReader& reader);

  /// Returns `left op right`, and sets the flags from it. The carry is the borrow unless `inverts_borrow`.
  Expr compute(Operator op, Expr left, Expr right, bool inverts_borrow = false);
  [[nodiscard]] Expr less() const;
  [[nodiscard]] Expr less_or_equal() const;

  InstructionReader& reader;
  RegisterUse zero, negative, carry, overflow;
};

}  // namespace weakspot::litmus
