// The runner's random numbers: the same on every machine for one seed, and cheap enough for the hot loop.
#pragma once

#include <cstdint>

namespace weakspot::runner {

/// SplitMix64 (Steele, Lea and Flood, 2014).
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  uint64_t next() {
    uint64_t bits = state_ += 0x9E3779B97F4A7C15;
    bits = (bits ^ bits >> 30U) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27U) * 0x94D049BB133111EB;
    return bits ^ bits >> 31U;
  }

  /// From 0 up to but without `bound`.
  uint32_t below(uint64_t bound) { return static_cast<uint32_t>((next() >> 32U) * bound >> 32U); }
  bool percent(uint32_t chance) { return below(100) < chance; }

 private:
  uint64_t state_;
};

}  // namespace weakspot::runner
