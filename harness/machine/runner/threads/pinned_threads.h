// A thread on each of some CPUs, which do one piece of work after another together.
#pragma once

#include <functional>
#include <thread>
#include <utility>

#include "affinity/machine.h"
#include "harness/machine/runner/hot_loop/barrier.h"
#include "harness/machine/runner/hot_loop/calibration.h"
#include "harness/machine/runner/threads/arena.h"
#include "harness/machine/runner/threads/concurrency.h"

namespace weakspot::runner {

/// The thread that constructs it is number 0, and is pinned like the others. Between two pieces of work they spin.
class alignas(CPU_APART) PinnedThreads {
 public:
  using Work = std::function<void(size_t number)>;

  /// Throws if a thread cannot be pinned, or the counter does not advance.
  PinnedThreads(const affinity::Machine& machine, affinity::CpuList cpus);
  PinnedThreads(const PinnedThreads&) = delete;
  PinnedThreads& operator=(const PinnedThreads&) = delete;
  ~PinnedThreads();

  /// Calls `work` on each thread. All that came before happens before that, and all that follows after. If `work`
  /// throws on a thread, so does this. It may do that only where it does not wait at the barrier.
  void run(const Work& work);
  /// Only from `work`: another thread seems to have lost its CPU, which the clocks may not know under a hypervisor.
  void note_preemption(size_t number) { each_[number].has_seen_preemption = true; }
  /// The time that they sleep is neither together nor lost.
  void sleep(std::chrono::nanoseconds time);

  /// How long they ran together since the last call. Throws if one has been moved.
  Concurrency take_concurrency();
  /// Returns whether the arena is now bound to the first CPU's NUMA node. If not, a first touch decides where it is.
  [[nodiscard]] bool bind(const Arena& arena) const;

  [[nodiscard]] size_t size() const { return cpus_.size(); }
  [[nodiscard]] const affinity::Machine& machine() const { return machine_; }
  [[nodiscard]] const ThreadBarrier& barrier() const { return barrier_; }
  [[nodiscard]] const Calibration& calibration() const { return calibration_; }
  [[nodiscard]] std::span<const pthread_t> handles() const { return handles_; }
  /// Whether one of them can send the others a disturbing signal.
  [[nodiscard]] bool can_be_interrupted() const { return can_be_interrupted_; }

 private:
  struct alignas(CPU_APART) PerThread {
    std::optional<BatchTimer> timer;  ///< from its first work on
    BatchTime time;
    bool has_seen_preemption = false;
    std::exception_ptr failure;
  };

  /// Returns false once there is no more work.
  bool take_part(size_t number);
  void give(const Work* work);

  // The other threads read these for each piece of work, so they are seldom written.
  const affinity::Machine& machine_;
  affinity::CpuList cpus_;
  bool can_be_interrupted_;
  std::vector<Arrivals> arrivals_;
  ThreadBarrier barrier_;
  Calibration calibration_;
  std::vector<PerThread> each_;
  std::vector<pthread_t> handles_;
  std::vector<std::thread> threads_;  ///< numbers 1 and up
  const Work* work_ = nullptr;

  alignas(CPU_APART) std::vector<BatchTime> times_;
  Concurrency concurrency_;
};

}  // namespace weakspot::runner
