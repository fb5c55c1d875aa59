// One source file that shows a violation without weakspot, for a bug report.
#pragma once

#include "harness/campaign/triage.h"

namespace weakspot::campaign {

/// Writes it into `folder`, or into the cache's if that is empty, and returns its path. It is C, or C++ for a C++
/// compiler, and has the commands that build it at its top.
std::string save_reproducer(const litmus::Test& test, const std::string& model, const Scene& scene,
                            const kernel::Toolchain& toolchain, const affinity::Machine& machine,
                            const std::string& folder);

}  // namespace weakspot::campaign
