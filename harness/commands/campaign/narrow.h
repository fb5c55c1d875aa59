// --only and --except. Each function throws UsageError for a name that no test has.
#pragma once

#include "harness/commands/campaign/options.h"
#include "harness/commands/campaign/trial.h"

namespace weakspot::campaign {

/// For tests that are yet to be put to the model and compiled, so that those which are left out cost nothing.
void narrow(std::vector<catalogue::Selected>& selected, const Options& options);
/// For the index of a pack.
void narrow(std::vector<litmus::Test>& tests, const Options& options);
/// For the trials of a pack.
void narrow(std::vector<Trial>& trials, const Options& options);

}  // namespace weakspot::campaign
