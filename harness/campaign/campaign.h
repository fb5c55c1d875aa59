// A whole run: from the names of tests to their records.
#pragma once

#include "harness/campaign/options.h"

namespace weakspot::campaign {

/// Throws, before any record, if it cannot start. After that a fault costs only the record of its test.
reports::SummaryRecord run(const Options& options, const Observer& observer);

}  // namespace weakspot::campaign
