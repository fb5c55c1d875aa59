// Holds counted states against allowed ones, and makes the test's record.
#pragma once

#include "harness/base/records/record.h"
#include "harness/machine/runner/run.h"
#include "harness/model/reference/prediction.h"

namespace weakspot::verdict {

/// What a record says of the test itself.
reports::TestRecord describe(const litmus::Test& test);

/// What makes the status `error`, unless there is a violation.
enum class RunError : uint8_t { none, worker_failed, loop_never_ended, stopped_before_any_run };
RunError error_of(const runner::Counts& counts);

/// Past `deadline`, a violation may go without its explanation.
reports::TestRecord judge(const litmus::Test& test, const reference::Prediction& prediction,
                          const runner::Counts& counts, model::Deadline deadline = model::Deadline::max());

/// How long to run to see again, with 95% confidence, what was seen `count` times in `seconds`.
double time_to_repeat(uint64_t count, double seconds);

}  // namespace weakspot::verdict
