// What a worker process is given. It runs batch after batch, until its quota is used.
#pragma once

#include "harness/machine/runner/process/worker_report.h"
#include "harness/machine/runner/run.h"

namespace weakspot::runner {

struct Assignment {
  const Job& job;
  const affinity::Machine& machine;
  affinity::CpuList cpus;
  uint64_t seed = 0;
  std::optional<Setting> first;
  Clock::time_point start;  ///< when it should have started
  Clock::time_point deadline;
  uint64_t runs = 0;
  double awake_share = 1;  ///< of its time; for the rest it sleeps, to stay within a CPU quota
  WorkerState& state;
  affinity::CpuList spare_cpus;  ///< for stress threads
};

}  // namespace weakspot::runner
