// The last steps of every test's record, whichever command made it.
#pragma once

#include "harness/commands/campaign/options.h"

namespace weakspot::campaign {

/// Attaches the files that the record names, marks it if it is expected or known, counts it and hands it on.
void emit(reports::TestRecord record, reports::SummaryRecord& summary, const Observer& observer);

}  // namespace weakspot::campaign
