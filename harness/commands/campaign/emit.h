// The last steps of every test's record and of every summary, whichever command made it.
#pragma once

#include "harness/commands/campaign/stopwatch.h"

namespace weakspot::campaign {

/// Attaches the files that the record names, marks it if it is expected or known, counts it and hands it on.
void emit(reports::TestRecord record, reports::SummaryRecord& summary, const Observer& observer);

/// Adds the time taken and whether it was interrupted, and hands it on as the last record.
reports::SummaryRecord emit_summary(reports::SummaryRecord summary, const Stopwatch& stopwatch,
                                    const Observer& observer);

}  // namespace weakspot::campaign
