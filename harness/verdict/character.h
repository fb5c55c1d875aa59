// What a test's outcomes say of the machine. Reports have no models, so it goes into the record.
#pragma once

#include "harness/runner/run.h"
#include "harness/verdict/reference.h"
#include "reports/record.h"

namespace weakspot::verdict {

/// Adds the reorderings that each outcome needs, the models that the outcomes rule out, and the target's diagram.
/// What would take too long is left out.
void characterize(reports::TestRecord& record, const litmus::Test& test, const Ruling& ruling,
                  const runner::StateCounts& states, model::Deadline deadline);

}  // namespace weakspot::verdict
