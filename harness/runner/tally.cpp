#include "harness/runner/tally.h"

#include <bit>

namespace weakspot::runner {

Tally::Tally(size_t width, size_t capacity) : width_(width), slots_(std::bit_ceil(capacity + capacity / 4 + 1)), shift_(std::countl_zero(slots_.size() - 1)) {
  states_.reserve(capacity * width);
  counts_.reserve(capacity);
}

size_t Tally::insert(size_t slot, const litmus::Value* state) {
  states_.insert(states_.end(), state, state + width_);
  counts_.push_back(0);
  slots_[slot] = static_cast<uint32_t>(size());
  return size() - 1;
}

}  // namespace weakspot::runner
