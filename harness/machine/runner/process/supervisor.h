// The parent's side of the contract in worker_report.h: it starts the workers of one wave, takes their reports, and
// notices when one crashes or hangs.
#pragma once

#include <functional>
#include <list>

#include "affinity/placement.h"
#include "harness/base/os/child.h"
#include "harness/base/os/programs.h"
#include "harness/machine/runner/process/worker_report.h"

namespace weakspot::runner {

class Worker;

struct Supervision {
  /// Asked after each report, and at least every few tens of milliseconds.
  os::ShouldStop should_stop = os::never;
  /// A worker that is silent for this long has hung.
  Clock::duration hang_timeout = std::chrono::seconds(5);
  /// Asked as often, with the fraction of its time that the current wave has used. True ends only that wave.
  std::function<bool(double)> has_enough = [](double) { return false; };
  /// Tests put this in the place of a worker's main function.
  std::function<int(int pipe)> fake_worker;
};

/// What the parent does with the news of a worker, which is known by its place in the wave.
struct Listener {
  /// May throw GarbledReport.
  std::function<void(size_t copy, std::string_view counts)> take_counts;
  /// The other workers are then asked to stop. `subject` is that of its WorkerState.
  std::function<void(size_t copy, size_t subject, const std::string& failure)> take_failure;
  /// Gets the mean of the copies.
  Concurrency& concurrency;
};

/// Any workers that are left are killed with it.
class Supervisor {
 public:
  /// The workers are to end after `time`. Throws Error, as does `start`, if the system refuses.
  Supervisor(const affinity::Wave& wave, Clock::duration time, const Supervision& supervision);
  Supervisor(const Supervisor&) = delete;
  Supervisor& operator=(const Supervisor&) = delete;
  ~Supervisor();

  /// Forks a worker that calls `work`, for each of the first `most` placements, or as many as there is time for.
  /// Returns how many.
  size_t start(const affinity::Machine& machine, uint64_t most, Random& seeds,
               const std::function<void(Worker&)>& work);
  /// Until all have ended. Returns false if that was for a failure or `should_stop`. Throws GarbledReport.
  bool supervise(const Listener& listener);

 private:
  struct Process {
    Process(const std::function<int(int)>& main, size_t its_copy) : child(main), copy(its_copy) {}

    os::Child child;
    size_t copy;
    std::string unread;
    Clock::duration silence{};
    bool has_finished = false;
  };

  /// Returns whether there is more to come.
  bool listen(Process& process, Clock::duration waited, const Listener& listener);

  Clock::time_point start_ = Clock::now();
  const affinity::Wave& wave_;
  Clock::duration time_;
  const Supervision& supervision_;
  std::span<WorkerState> states_;  ///< in memory that the workers see too
  std::list<Process> processes_;
  int64_t started_ = 0;
  bool has_failed_ = false;
};

}  // namespace weakspot::runner
