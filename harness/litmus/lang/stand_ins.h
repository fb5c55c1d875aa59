// The operations of a test that a compiler got in another spelling than the test's.
#pragma once

#include "harness/litmus/lang/language.h"

namespace weakspot::lang {

/// A clause for each, such as "fetch_or stood in for __sync_fetch_and_or on line 4".
std::vector<std::string> stand_ins(const litmus::Test& test, const Language& language, const HasSymbol& has_symbol);

}  // namespace weakspot::lang
