// The runner's random numbers, which are those of the hot loop.
#pragma once

#include "harness/machine/runner/hot_loop/splitmix.h"

namespace weakspot::runner {

class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  uint64_t next() { return random_next(&state_); }
  /// From 0 up to but without `bound`.
  uint32_t below(uint64_t bound) { return random_below(&state_, bound); }
  bool percent(uint32_t chance) { return below(100) < chance; }

 private:
  uint64_t state_;
};

}  // namespace weakspot::runner
