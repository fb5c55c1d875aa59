// Gives trials their kernels.
#pragma once

#include "harness/campaign/options.h"
#include "harness/campaign/trial.h"
#include "harness/kernel/build.h"

namespace weakspot::campaign {

/// Each compiler with each set of flags.
std::vector<kernel::Toolchain> toolchains_of(const Options& options, const std::function<bool()>& should_stop);

/// Repeats each C test for each toolchain. Assembly runs as written, so it takes only the first that works.
std::vector<Trial> spread(const std::vector<Trial>& trials, std::span<const kernel::Toolchain> toolchains);

/// Refuses the trials that do not compile.
void compile_tests(std::vector<Trial>& trials, std::span<const kernel::Toolchain> toolchains, const kernel::BuildLimits& limits);
/// Leaves out the controls that do not.
void compile_controls(std::vector<Trial>& trials, std::span<const kernel::Toolchain> toolchains, const kernel::BuildLimits& limits);

}  // namespace weakspot::campaign
