// What C's operators do to their operands, with each conversion made explicit. Rust's are built from them.
#pragma once

#include "harness/litmus/lang/reader/thread_builder.h"

namespace weakspot::lang::reader {

struct Infix {
  std::string_view token;
  int precedence;
  std::optional<Operator> op;  ///< none for && and ||
};

/// The operator that comes next, with C's precedence. `is_assignment` says whether an = follows it, as in `+=`.
const Infix* next_infix(const Scanner& in, bool is_assignment);
/// `left && right`, or `left || right`.
Expr short_circuit(const Infix& infix, Expr left, Expr right);

/// C's usual arithmetic conversions.
Type common_type(Type a, Type b);
/// `left op right`, with the usual conversions, or as pointer arithmetic.
Expr binary(Operator op, Expr left, Expr right);
/// What an update with `op` stores. Neither operand may have effects, and they have one type.
Expr updated(Operator op, const Expr& old, const Expr& operand);
/// The greatest value of an integer type, or its least.
Expr limit_of(Type type, bool is_most);
Expr negate(Expr value);
/// 1 if `value` is not zero, or else 0.
Expr truth(Expr value);

/// Refuses a void expression, which began at `start`.
Expr valued(const Scanner& in, Expr expr, size_t start);
/// `expr` as a pointer to something. As in herd, an integer may hold an address, and then points to an int.
Expr as_address(const Scanner& in, Expr expr, size_t start);
/// A plain load of what `pointer` points to.
Expr dereferenced(Expr pointer);
/// `count` elements of what `pointer` points to, in bytes.
Expr scaled(Expr count, Type pointer);
/// Refuses `expr` if one operand assigns a local that another uses, which C leaves undefined. Operands are unordered
/// in the model, so it also refuses a call whose accesses those of another operand could come between.
Expr unsequenced(const Scanner& in, Expr expr, size_t start);

}  // namespace weakspot::lang::reader
