// Tells a difference between two campaigns from chance. Rates swing several times over, so they are never compared.
#pragma once

#include "reports/analysis/traits.h"

namespace weakspot::reports {

constexpr uint64_t plenty = 1000;

/// Whether a count is far beyond what chance and the swings between runs could turn into none.
inline bool is_plentiful(uint64_t count, uint64_t runs) { return count >= plenty && count >= runs / plenty; }

/// The same for a state. Which interleavings show is a matter of timing, so where a record tells them from weak states
/// they never count. Nor do those that are compared as a Trait.
inline bool is_plentiful(const TestRecord& test, const Outcome& outcome) {
  if (test.profile_evidence && (outcome.needs.empty() || test.is_folded || !outcome.is_target)) return false;
  if (all_need_non_temporal(outcome.needs)) return false;
  return is_plentiful(outcome.count, test.iterations);
}

}  // namespace weakspot::reports
