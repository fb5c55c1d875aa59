// Judges the counts in a litmus7 log, as if they were a campaign of ours.
#pragma once

#include "harness/commands/campaign/options.h"

namespace weakspot::campaign {

/// Of the options it takes the tests, the model and the command. With no tests, it takes those in the log.
reports::SummaryRecord import_log(const std::string& path, const Options& options, const Observer& observer);

}  // namespace weakspot::campaign
