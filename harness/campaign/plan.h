// All that comes before a run: each test is read, ruled on and compiled.
#pragma once

#include "harness/campaign/stopwatch.h"
#include "harness/campaign/trial.h"
#include "harness/kernel/toolchain.h"

namespace weakspot::campaign {

struct Plan {
  std::vector<kernel::Toolchain> toolchains;
  std::vector<Trial> trials;
  /// Owns the models that the trials point to.
  std::shared_ptr<verdict::Reference> reference;
  /// The --model or --allowed that chose them, if one did.
  std::vector<std::string> reference_arguments;
};

/// Each compiler with each set of flags.
std::vector<kernel::Toolchain> toolchains_of(const Options& options, const Stopwatch& stopwatch);

/// Says why a test is to be skipped, or nothing.
using Obstacle = std::function<std::string(const litmus::Test&)>;

/// A C test gets a trial for each toolchain. Assembly runs as written, so it takes only the first that suits it.
Plan make_plan(std::vector<catalogue::Selected> selected, std::vector<kernel::Toolchain> toolchains,
               const Options& options, const Obstacle& obstacle, const Stopwatch& stopwatch);

Plan plan_for_this_machine(const Options& options, const Stopwatch& stopwatch);

}  // namespace weakspot::campaign
