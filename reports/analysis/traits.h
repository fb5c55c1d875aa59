// The parts of a profile in which machines of one architecture differ: what tears, and whether non-temporal stores
// pass. `diff` and a fleet's groups compare hosts by these.
#pragma once

#include <map>

#include "harness/base/records/results.h"

namespace weakspot::reports {

struct Trait {
  uint64_t runs = 0;  ///< with a CPU for each thread at the same time
  uint64_t seen = 0;

  /// Whether chance and the swings between runs could hardly turn its count into none in `other_runs`.
  [[nodiscard]] bool would_show_in(uint64_t other_runs) const;
};

/// Those that the campaign looked for, each by a noun phrase, such as "a tear of 8 bytes across a cache line (movq)".
std::map<std::string, Trait> traits_of(const Run& run);

/// Whether a machine needs a non-temporal store to pass, whichever of these it does.
bool all_need_non_temporal(const Alternatives& alternatives);

}  // namespace weakspot::reports
