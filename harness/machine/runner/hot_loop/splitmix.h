// SplitMix64 (Steele, Lea and Flood, 2014): the same on every machine for one seed, and cheap enough for the hot loop.
#pragma once

#include <stdint.h>

static inline uint64_t random_next(uint64_t* state) {
  uint64_t bits = *state += 0x9E3779B97F4A7C15;
  bits = (bits ^ bits >> 30U) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ bits >> 27U) * 0x94D049BB133111EB;
  return bits ^ bits >> 31U;
}

/// From 0 up to but without `bound`.
static inline uint32_t random_below(uint64_t* state, uint64_t bound) {
  return (uint32_t)((random_next(state) >> 32U) * bound >> 32U);
}
