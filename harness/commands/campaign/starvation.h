// Whether the threads of a test or a hunt ran at the same time for long enough that its result means something. It has
// no clock of its own.
#pragma once

#include "harness/machine/runner/run.h"

namespace weakspot::campaign {

/// What the user asked a test to get.
struct Request {
  runner::Clock::duration time{};  ///< so far, under a limit of time
  uint64_t runs = 0;               ///< under a limit of runs
  bool is_for_one_cpu = false;
};

// Each gives the reason for the record, or nothing if the threads were not starved.
/// For threads that had several CPUs, for `time`.
std::string why_starved(const runner::Concurrency& had, runner::Clock::duration time, const Request& request);
/// For threads that had only this CPU.
std::string why_starved_on(unsigned cpu, const Request& request);
/// For a test, by where it ran.
std::string why_starved(size_t threads, const runner::Counts& counts, const Request& request);

/// How long its threads should have run together by the end, now that they have lost time. Under a deadline, that is
/// only as long as it takes not to be starved.
runner::Clock::duration time_to_reach(const runner::Concurrency& so_far, const Request& request, bool has_deadline);

}  // namespace weakspot::campaign
