#include "harness/machine/runner/hot_loop/histogram.h"

#include <bit>

namespace weakspot::runner {

Histogram::Histogram(size_t width, size_t capacity)
    : width_(width), slots_(std::bit_ceil(capacity + capacity / 4 + 1)), shift_(std::countl_zero(slots_.size() - 1)) {
  states_.reserve(capacity * width);
  counts_.reserve(capacity);
}

inline size_t Histogram::find(const uint64_t* state, auto width) {
  uint64_t hash = 0;
  for (size_t i = 0; i < width; ++i) {
    hash = (std::rotl(hash, 23) ^ state[i]) * 0x9E3779B97F4A7C15;
  }
  for (size_t slot = hash >> shift_;; slot = (slot + 1) & (slots_.size() - 1)) {
    if (slots_[slot] == 0) [[unlikely]] {
      return insert(slot, state);
    }
    const size_t entry = slots_[slot] - 1;
    uint64_t differs = 0;
    for (size_t i = 0; i < width; ++i) differs |= state[i] ^ states_[entry * width + i];
    if (differs == 0) [[likely]] {
      return entry;
    }
  }
}

size_t Histogram::add(const uint64_t* state, uint64_t count) {
  const size_t entry = find(state, width_);
  counts_[entry] += count;
  return entry;
}

void Histogram::add_each(const uint64_t* states, size_t count) {
  const auto add_with = [&](auto width) {
    for (size_t i = 0; i < count; ++i) {
      const size_t entry = find(states + i * width, width);
      ++counts_[entry];
    }
  };
  switch (width_) {
    case 1: return add_with(std::integral_constant<size_t, 1>());
    case 2: return add_with(std::integral_constant<size_t, 2>());
    case 3: return add_with(std::integral_constant<size_t, 3>());
    case 4: return add_with(std::integral_constant<size_t, 4>());
    default: return add_with(width_);
  }
}

[[gnu::noinline]] size_t Histogram::insert(size_t slot, const uint64_t* state) {
  states_.insert(states_.end(), state, state + width_);
  counts_.push_back(0);
  slots_[slot] = static_cast<uint32_t>(size());
  return size() - 1;
}

}  // namespace weakspot::runner
