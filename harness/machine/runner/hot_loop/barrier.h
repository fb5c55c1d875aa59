// The one way in which worker threads synchronize. runner/handshakes/ holds its uses as litmus tests.
#pragma once

#include <atomic>
#include <chrono>
#include <optional>
#include <vector>

#include "harness/litmus/arch/architectures.h"

namespace weakspot::runner {

/// Each worker thread counts its arrivals on a line of its own, so no update is contended.
class Barrier {
 public:
  explicit Barrier(size_t worker_threads) : arrivals_(worker_threads) {}

  /// Whatever any worker thread did before this call happens before whatever any worker thread does after it.
  void wait(size_t worker_thread) {
    arrive_and_wait(worker_thread, [] { cpu::relax(); });
  }

  /// For when all worker threads arrive at once. Returns whether this one waited so long that another must
  /// have lost its CPU.
  bool wait_and_detect_preemption(size_t worker_thread) {
    std::optional<std::chrono::steady_clock::time_point> start;
    arrive_and_wait(worker_thread, [&] {
      if (!start) start = std::chrono::steady_clock::now();
      cpu::relax();
    });
    return start && std::chrono::steady_clock::now() - *start > std::chrono::microseconds(200);
  }

 private:
  template <typename Pause>
  void arrive_and_wait(size_t worker_thread, const Pause& pause) {
    // Relaxed: only this worker thread writes its count.
    const uint64_t mine = arrivals_[worker_thread].count.load(std::memory_order_relaxed) + 1;
    // Release: orders this worker thread's earlier accesses, the bodies' included, before its arrival.
    arrivals_[worker_thread].count.store(mine, std::memory_order_release);
    for (const Arrivals& other : arrivals_) {
      // Acquire: orders the other's arrival before this worker thread's later accesses.
      // The first spins do not pause, which would delay the exit.
      for (unsigned spins = 0; other.count.load(std::memory_order_acquire) < mine; ++spins) {
        if (spins > 1000) pause();
      }
    }
  }

  struct alignas(cpu::apart) Arrivals {
    std::atomic<uint64_t> count = 0;
  };

  std::vector<Arrivals> arrivals_;
};

}  // namespace weakspot::runner
