// Judges the instructions of a test's bodies, as a run calls them, by their architecture's model.
#pragma once

#include "harness/machine/codegen/toolchain.h"

namespace weakspot::lift {

struct BodyVerdict {
  std::string model;
  bool allows = false;
};

/// Whether the bodies that `toolchain` makes can end in each of `states`, with any thread tight or gapped. Throws Error
/// if it cannot tell.
BodyVerdict judge_bodies(const litmus::Test& test, const codegen::Toolchain& toolchain,
                         std::vector<litmus::State> states, const os::ShouldStop& should_stop);

}  // namespace weakspot::lift
