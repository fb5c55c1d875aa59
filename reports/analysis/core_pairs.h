// How readily each pair of CPUs shows weak outcomes.
#pragma once

#include <map>
#include <set>
#include <span>

#include "harness/base/records/record.h"

namespace weakspot::reports {

struct CorePairs {
  struct Cell {
    uint64_t runs = 0;
    uint64_t weak = 0;  ///< of those, the runs that took a reordering
    bool has_violation = false;
  };

  std::set<unsigned> cpus;
  std::map<std::pair<unsigned, unsigned>, Cell> cells;  ///< the lower CPU first
};

/// Over the tests that showed a weak outcome anywhere. Empty unless the campaign went through pairs, or had several.
CorePairs core_pairs(std::span<const TestRecord> tests);

}  // namespace weakspot::reports
