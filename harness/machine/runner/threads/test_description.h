// A test as the hot loop sees it, and its states as the hot loop counts them.
#pragma once

#include <span>
#include <vector>

#include "harness/litmus/test.h"
#include "harness/machine/runner/hot_loop/description.h"

namespace weakspot::runner {

/// The arrays of a PlainTest.
struct TestDescription {
  std::vector<PlainThread> threads;
  std::vector<PlainLocation> locations;
  std::vector<InitialWord> initial;
  std::vector<ObservedWord> observed;
  bool has_loops = false;

  /// It points into this object.
  [[nodiscard]] PlainTest plain() const {
    return {threads.data(), threads.size(),  locations.data(), locations.size(), initial.data(),
            initial.size(), observed.data(), observed.size(),  has_loops};
  }
};

TestDescription description_of(const litmus::Test& test);

/// How many words of 8 bytes a state takes as it is counted: `litmus::words_of` for each of its values.
size_t state_width(const litmus::Test& test);
/// The state that is counted as `words`.
litmus::State state_of(const litmus::Test& test, std::span<const uint64_t> words);
/// The inverse of `state_of`.
std::vector<uint64_t> counted_as(const litmus::Test& test, const litmus::State& state);

}  // namespace weakspot::runner
