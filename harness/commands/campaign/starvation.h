// Whether a test's threads ran at the same time for long enough that its result means something. It has no clock of
// its own.
#pragma once

#include "harness/machine/runner/run.h"

namespace weakspot::campaign {

/// What the user asked a test to get.
struct Request {
  runner::Clock::duration time{};  ///< so far, under a limit of time
  uint64_t runs = 0;               ///< under a limit of runs
  bool is_for_one_cpu = false;
};

/// The reason for its record, or nothing if it was not starved.
std::string why_starved(size_t threads, const runner::Counts& counts, const Request& request);

/// How long its threads should have run together by the end, now that they have lost time. Under a deadline, that is
/// only as long as it takes not to be starved.
runner::Clock::duration time_to_reach(const runner::Concurrency& so_far, const Request& request, bool has_deadline);

}  // namespace weakspot::campaign
