// One source file that shows a violation without weakspot, for a bug report.
#pragma once

#include "harness/commands/campaign/triage.h"

namespace weakspot::campaign {

/// Writes it into `folder`, or into the cache's if that is empty, and returns its path. It is C, or C++ for a C++
/// compiler, and has the commands that build it at its top.
std::string save_reproducer(const litmus::Test& test, const std::string& model, const ViolationSite& site,
                            const codegen::Toolchain& toolchain, const affinity::Machine& machine,
                            const std::string& folder);

/// Builds the reproducer at `path` with those commands, and runs it for a few seconds at most. Throws Error if it
/// cannot.
bool shows_its_state(const std::string& path, const litmus::Test& test, const codegen::Toolchain& toolchain,
                     const os::ShouldStop& should_stop);

}  // namespace weakspot::campaign
