// Counts states in a table whose size is fixed beforehand.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace weakspot::runner {

/// A test may show this many different states.
constexpr size_t max_distinct_states = 8192;

/// Entries keep their numbers, and states are compared in full: two can never be counted as one.
class Histogram {
 public:
  /// A state as it was in memory: a word for each value, zero-extended, or two for one of 16 bytes.
  using Row = std::span<const uint64_t>;

  /// For up to `capacity` states of `width` words.
  Histogram(size_t width, size_t capacity);

  /// Returns the state's entry.
  size_t add(const uint64_t* state, uint64_t count = 1);
  /// Adds each of `count` states that lie in a row.
  void add_each(const uint64_t* states, size_t count);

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
  /// `width` is a constant where it can be, so that the loops unroll.
  size_t find(const uint64_t* state, auto width);
  size_t insert(size_t slot, const uint64_t* state);

  size_t width_;
  std::vector<uint32_t> slots_;  ///< an entry plus 1, or 0
  unsigned shift_;
  std::vector<uint64_t> states_;
  std::vector<uint64_t> counts_;
};

}  // namespace weakspot::runner
