// A test with one thing weakened, as a faulty machine or compiler would run it.
#pragma once

#include "harness/litmus/test.h"

namespace weakspot::litmus {

struct Weakened {
  std::string change;  ///< such as "P0's fence on line 7 removed"
  /// It has the same locations and observes the same things.
  Test test;
};

/// The most drastic first.
std::vector<Weakened> weakenings(const Test& test);

}  // namespace weakspot::litmus
