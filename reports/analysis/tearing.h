// Which accesses a machine tears, beside what its architecture promises.
#pragma once

#include <map>

#include "harness/base/records/record.h"
#include "harness/base/text/style.h"

namespace weakspot::reports {

/// Of all the tests of one access.
struct Tearing {
  std::string promise;  ///< such as "whole, with AVX"
  uint64_t runs = 0;    ///< with a CPU for each thread at the same time
  uint64_t torn = 0;
  uint64_t all_runs = 0;
};

/// By size, and then by boundary.
using TearingTable = std::map<TestedAccess, Tearing>;

/// Does nothing for a test that is not about tearing.
void add(TearingTable& table, const TestRecord& test);

/// Such as "8 bytes across a cache line".
std::string spell(const TestedAccess& access);
/// Of a tear: "seen", "not seen" or "not tested".
std::string_view answer_of(const Tearing& tearing);
/// The share of runs that tore, or else how many did not.
std::string details(const Tearing& tearing);
std::string as_text(const TearingTable& table, Style style);

}  // namespace weakspot::reports
