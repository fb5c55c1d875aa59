// The contract between a worker and its parent, whether it runs a test or the long programs of a hunt.
//
// A worker writes a WorkerReport to its pipe at least every `report_interval`, with what it has counted since the last
// one. Its last report says so. The parent takes any other end as a crash, and a long silence as a hang. It ends the
// slice at either, or at a report that is garbled, and keeps the counts that it has. The two share a WorkerState in
// memory, which outlasts a crash.
#pragma once

#include <atomic>
#include <chrono>
#include <optional>
#include <string>

#include "affinity/machine.h"
#include "harness/litmus/arch/primitives.h"
#include "harness/machine/runner/process/bytes.h"
#include "harness/machine/runner/process/schedule.h"
#include "harness/machine/runner/threads/concurrency.h"

namespace weakspot::runner {

constexpr std::chrono::milliseconds report_interval{25};

/// Relaxed accesses will do: neither member publishes anything.
struct alignas(CPU_APART) WorkerState {
  std::atomic<bool> should_stop = false;  ///< the parent asks for an early end
  std::atomic<size_t> subject = 0;        ///< the test or control that is running, to which a crash is due
};

/// What a worker is given.
struct Assignment {
  const affinity::Machine& machine;
  affinity::CpuList cpus;
  affinity::CpuList spare_cpus;  ///< for stress threads
  size_t copy = 0;               ///< its place in the wave
  uint64_t seed = 0;
  Clock::time_point start;  ///< when it should have started
  Clock::time_point deadline;
  double awake_share = 1;  ///< of its time; for the rest it sleeps, to stay within a CPU quota
  WorkerState& state;
};

struct WorkerReport {
  std::string counts;  ///< as bytes; a report of a failure may have none
  Concurrency concurrency;
  bool is_last = false;
  std::string failure;

  auto fields() { return std::tie(counts, concurrency, is_last, failure); }
  bool operator==(const WorkerReport&) const = default;
};

std::string encode(WorkerReport report);
/// Takes a report off the front of `bytes`, if a whole one is there. Throws GarbledReport.
std::optional<WorkerReport> decode(std::string& bytes);

}  // namespace weakspot::runner
