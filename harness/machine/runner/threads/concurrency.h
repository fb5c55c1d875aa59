// How long the worker threads really ran at the same time. Other programs, or a hypervisor, can take their CPUs.
#pragma once

#include <chrono>
#include <span>

namespace weakspot::runner {

struct Concurrency {
  std::chrono::nanoseconds together{};  ///< while every worker thread was on its CPU
  std::chrono::nanoseconds lost{};      ///< while some worker thread wanted its CPU and did not have it
  bool operator==(const Concurrency&) const = default;

  Concurrency& operator+=(const Concurrency& more) { return *this = {together + more.together, lost + more.lost}; }
};

/// One worker thread's time in one batch.
struct BatchTime {
  std::chrono::nanoseconds elapsed{};
  std::chrono::nanoseconds on_cpu{};
};

/// A lower bound for one batch. It is close, since a batch is much shorter than a scheduler's time slice.
Concurrency concurrency_of(std::span<const BatchTime> worker_threads);

/// The time that a new process has lost since it should have started, beyond what it would on an idle machine.
Concurrency lost_in_starting(std::chrono::steady_clock::time_point start);

/// Call only from the thread that it times.
class BatchTimer {
 public:
  BatchTimer() { take(); }

  /// The time since the last call.
  BatchTime take();

 private:
  std::chrono::steady_clock::time_point wall_;
  std::chrono::nanoseconds cpu_{};
};

}  // namespace weakspot::runner
