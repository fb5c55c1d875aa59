// Holds counted states against allowed ones, and makes the test's record.
#pragma once

#include "harness/runner/run.h"
#include "harness/verdict/reference.h"
#include "reports/record.h"

namespace weakspot::verdict {

/// What a record says of the test itself.
reports::TestRecord describe(const litmus::Test& test);

model::Verdict verdict_of(const litmus::Test& test, const Ruling& ruling, const litmus::State& state);

/// Past `deadline`, a violation may go without its explanation.
reports::TestRecord judge(const litmus::Test& test, const Ruling& ruling, const runner::Counts& counts,
                          model::Deadline deadline = model::Deadline::max());

/// How long to run to see again, with 95% confidence, what was seen `count` times in `seconds`.
double time_to_repeat(uint64_t count, double seconds);

}  // namespace weakspot::verdict
