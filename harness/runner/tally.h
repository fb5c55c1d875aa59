// Counts states in a table whose size is fixed beforehand.
#pragma once

#include <span>
#include <vector>

#include "harness/litmus/value.h"

namespace weakspot::runner {

/// A test may show this many different states.
constexpr size_t max_distinct_states = 8192;

/// Entries keep their numbers, and states are compared in full: two can never be counted as one.
class Tally {
 public:
  using Row = std::span<const litmus::Value>;

  /// For up to `capacity` states of `width` values.
  Tally(size_t width, size_t capacity);

  /// Returns the state's entry.
  size_t add(const litmus::Value* state, uint64_t count = 1) {
    uint64_t hash = 0;
    for (size_t i = 0; i < width_; ++i) hash = (hash + static_cast<uint64_t>(state[i]) + 1) * 0x9E3779B97F4A7C15;
    for (size_t slot = (hash ^ hash >> 29U) * 0xBF58476D1CE4E5B9 >> shift_;; slot = (slot + 1) & (slots_.size() - 1)) {
      const size_t entry = slots_[slot] == 0 ? insert(slot, state) : slots_[slot] - 1;
      litmus::Value differs = 0;
      for (size_t i = 0; i < width_; ++i) differs |= state[i] ^ states_[entry * width_ + i];
      if (differs != 0) continue;
      counts_[entry] += count;
      return entry;
    }
  }

  /// Calls `take(state, count)` for each state counted since the last time.
  template <typename Take>
  void drain(const Take& take) {
    for (size_t entry = 0; entry < size(); ++entry) {
      if (counts_[entry] > 0) take(Row(states_).subspan(entry * width_, width_), counts_[entry]);
      counts_[entry] = 0;
    }
  }

  [[nodiscard]] size_t size() const { return counts_.size(); }

 private:
  size_t insert(size_t slot, const litmus::Value* state);

  size_t width_;
  std::vector<uint32_t> slots_;  ///< an entry plus 1, or 0
  unsigned shift_;
  std::vector<litmus::Value> states_;
  std::vector<uint64_t> counts_;
};

}  // namespace weakspot::runner
