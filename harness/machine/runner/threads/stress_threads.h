// Threads on spare CPUs that compete with a test for its cache lines, and for the caches.
#pragma once

#include <array>
#include <atomic>
#include <thread>
#include <vector>

#include "affinity/machine.h"

namespace weakspot::runner {

/// They sleep except between `start` and `stop`. They only prefetch and flush the test's lines, so one that is late to
/// stop can change no value. Nothing here publishes data, so every atomic access is relaxed.
class StressThreads {
 public:
  StressThreads(const affinity::Machine& machine, affinity::CpuList cpus) : machine_(machine), cpus_(std::move(cpus)) {}
  StressThreads(const StressThreads&) = delete;
  StressThreads& operator=(const StressThreads&) = delete;
  ~StressThreads();

  /// Returns once they are at work, or have had long enough to wake. The first call makes them.
  void start();
  void stop() { mode_.store(Mode::asleep, std::memory_order_relaxed); }
  /// Names one of the lines that the test is using. It must stay mapped while this object lives.
  void aim_at(size_t slot, const char* line) { lines_[slot % lines_.size()].store(line, std::memory_order_relaxed); }

  /// How many times one of them has gone to work.
  [[nodiscard]] uint64_t wakings() const { return wakings_.load(std::memory_order_relaxed); }

 private:
  enum class Mode : int { asleep, at_work, ending };

  void stress(unsigned cpu);

  const affinity::Machine& machine_;
  affinity::CpuList cpus_;
  std::vector<std::thread> threads_;
  std::atomic<Mode> mode_ = Mode::asleep;
  std::atomic<uint64_t> wakings_ = 0;
  std::array<std::atomic<const char*>, 8> lines_{};
};

}  // namespace weakspot::runner
