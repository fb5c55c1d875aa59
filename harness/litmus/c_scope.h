// What the three parts of the C reader share: the names of one thread, and each other's entry points.
#pragma once

#include "harness/litmus/draft.h"

namespace weakspot::litmus {

struct CScope {
  Draft& draft;
  Scanner& in;
  int thread;
  std::map<std::string, Expr, std::less<>> parameters;

  [[nodiscard]] Register& local(int index) const { return draft.test.threads[thread].registers[index]; }
};

// c_expression.cpp
Expr read_expression(CScope& scope);
/// An expression without a comma at its top.
Expr read_argument(CScope& scope);
/// Refuses a void expression, which began at `start`.
Expr valued(const CScope& scope, Expr expr, size_t start);
/// `expr` as a pointer to something. As in herd, an integer may hold an address, and then points to an int.
Expr as_address(const CScope& scope, Expr expr, size_t start);
/// `count` elements of what `pointer` points to, in bytes.
Expr scaled(Expr count, Type pointer);
/// Refuses `expr` if one operand assigns a local that another uses: C leaves that undefined.
Expr unsequenced(const CScope& scope, Expr expr, size_t start);

// c_atomics.cpp
/// A call of <stdatomic.h>, from its name on.
Expr read_call(CScope& scope);

}  // namespace weakspot::litmus
