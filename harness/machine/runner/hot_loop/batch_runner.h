// The pinned threads that run one copy of a test.
#pragma once

#include <thread>
#include <utility>

#include "affinity/machine.h"
#include "harness/machine/runner/hot_loop/worker_thread.h"

namespace weakspot::runner {

/// The thread that constructs it acts as worker thread 0, and is pinned like the others.
class BatchRunner {
 public:
  /// `spare_cpus` are for stress threads. Throws if a thread cannot be pinned.
  BatchRunner(const litmus::Test& test, const affinity::Machine& machine, affinity::CpuList cpus, uint64_t seed,
              const affinity::CpuList& spare_cpus = {});
  BatchRunner(const BatchRunner&) = delete;
  BatchRunner& operator=(const BatchRunner&) = delete;
  ~BatchRunner();

  /// Runs a batch of at most `limit` runs, and adds their states to `states`. Returns how many runs were given up.
  /// The setting must keep to `space()`.
  uint64_t run(std::span<const codegen::Bodies> bodies, const Setting& setting, uint64_t limit, Histogram& states);

  /// How long the threads ran together in the batches since the last call.
  Concurrency take_concurrency() { return std::exchange(concurrency_, {}); }

  /// All threads sleep. Between batches they would spin.
  void sleep(std::chrono::nanoseconds time);

  /// Throws if a thread has been moved.
  void check_pins() const;

  [[nodiscard]] const SearchSpace& space() const { return shared_.space; }
  [[nodiscard]] const StressThreads& stress_threads() const { return stress_threads_; }
  /// Whether the memory is bound to a NUMA node. If not, it is wherever the first CPU's first touch put it.
  [[nodiscard]] bool is_memory_bound() const { return is_memory_bound_; }

 private:
  SharedState shared_;
  affinity::CpuList cpus_;
  Arena arena_{Arena::Pages::huge};
  Arena small_pages_{Arena::Pages::small};
  StressThreads stress_threads_;
  bool is_memory_bound_ = false;
  std::deque<WorkerThread> worker_threads_;
  std::vector<BatchTime> times_;  ///< by worker thread
  Concurrency concurrency_;
  std::vector<std::thread> os_threads_;  ///< of worker threads 1 and up
};

}  // namespace weakspot::runner
