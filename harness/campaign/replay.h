// The command that runs one test again as it ran here.
#pragma once

#include "harness/campaign/options.h"

namespace weakspot::campaign {

/// It names the CPUs on which a violation showed most, and runs long enough to show it again.
std::string replay_command(const reports::TestRecord& record, const std::vector<std::string>& reference_arguments,
                           const Options& options);

}  // namespace weakspot::campaign
