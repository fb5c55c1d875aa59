// A worker's side of the contract in worker_report.h: its pinned threads, when it reports, sleeps and ends.
#pragma once

#include "harness/machine/runner/process/worker_report.h"
#include "harness/machine/runner/threads/pinned_threads.h"

namespace weakspot::runner {

class Worker {
 public:
  /// Throws if a thread cannot be pinned.
  Worker(const Assignment& its_assignment, int pipe);

  /// Call it just before the first batch. What the start took beyond the usual is lost time.
  void note_ready();
  /// Whether its time is up, or the parent has asked it to stop.
  [[nodiscard]] bool is_over(Clock::time_point now) const;
  [[nodiscard]] bool is_report_due(Clock::time_point now) const { return now >= next_report_; }
  /// All threads sleep if the CPU quota calls for it, at most until a report is due. Returns whether they did.
  bool keep_to_quota(Clock::time_point now);
  /// Adds the time that the threads ran together. Throws if one has been moved, since the counts are claimed for these
  /// CPUs, or if the parent has gone.
  void send(WorkerReport report);

  PinnedThreads threads;
  const Assignment& assignment;

 private:
  int pipe_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_report_;
  Clock::duration slept_{};
  Concurrency lost_in_starting_;
};

/// Runs batch after batch, and returns once it has sent its last report. What it throws is reported as a failure.
using WorkerMain = std::function<void(Worker&)>;

/// The main function of a worker process. Returns the exit status.
int serve(const Assignment& assignment, int pipe, const WorkerMain& work);

}  // namespace weakspot::runner
