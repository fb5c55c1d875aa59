// What a test's outcomes say of the machine. Reports have no models, so it goes into the record.
#pragma once

#include "harness/base/records/record.h"
#include "harness/machine/runner/run.h"
#include "harness/model/reference/prediction.h"

namespace weakspot::verdict {

/// Adds the reorderings that each outcome needs, whether it is a tear, the models that the outcomes rule out, and the
/// target's diagram. What would take too long is left out.
void add_profile_evidence(reports::TestRecord& record, const litmus::Test& test,
                          const reference::Prediction& prediction, const runner::StateCounts& states,
                          model::Deadline deadline);

}  // namespace weakspot::verdict
