// The names of the atomic operations, so that a compiler gets each as the test spelled it.
#pragma once

#include <string>

#include "harness/litmus/expr.h"

namespace weakspot::lang {

/// Whether it is an update, and no exchange.
bool computes(const litmus::Expr& operation);
/// Whether it is an update to the maximum or the minimum.
bool takes_extreme(const litmus::Expr& operation);

/// Such as "add" or "max", as in fetch_add. An exchange has no such name.
std::string_view update_name(litmus::Operator op);

/// Of a function or a member of C or C++.
litmus::Spelling spelling_of_function(std::string_view name);

/// Its own, unless no compiler of C has that for it: a __sync builtin has one order, and a control may have another.
litmus::Spelling spelling_for_c(const litmus::Expr& operation);
/// The function of C for an atomic access or a fence. An operator has the name of the standard function.
std::string name_in_c(const litmus::Expr& operation, litmus::Spelling spelling);
/// The method or function of Rust for it.
std::string name_in_rust(const litmus::Expr& operation);

}  // namespace weakspot::lang
