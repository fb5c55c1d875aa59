#include "harness/machine/runner/threads/stress_threads.h"

#include <chrono>

#include "harness/litmus/arch/architectures.h"
#include "harness/machine/runner/tuning/random.h"

namespace weakspot::runner {

StressThreads::~StressThreads() {
  mode_.store(Mode::ending, std::memory_order_relaxed);
  mode_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void StressThreads::start() {
  const uint64_t all_awake = wakings() + cpus_.size();
  mode_.store(Mode::at_work, std::memory_order_relaxed);
  mode_.notify_all();
  const std::chrono::microseconds patience(threads_.empty() ? 50'000 : 500);  // a new thread has memory to clear
  while (threads_.size() < cpus_.size()) threads_.emplace_back(&StressThreads::stress, this, cpus_[threads_.size()]);
  // A new thread starts on this CPU, and needs it in order to leave.
  const auto limit = std::chrono::steady_clock::now() + patience;
  while (wakings() < all_awake && std::chrono::steady_clock::now() < limit) std::this_thread::yield();
}

void StressThreads::stress(unsigned cpu) try {
  machine_.pin(pthread_self(), cpu);
  constexpr size_t own_bytes = size_t{4} << 20U;  // more than any core's own caches hold
  std::vector<char> own(own_bytes);
  Random random(cpu);
  for (;;) {
    mode_.wait(Mode::asleep, std::memory_order_relaxed);
    if (mode_.load(std::memory_order_relaxed) == Mode::ending) return;
    wakings_.fetch_add(1, std::memory_order_relaxed);
    while (mode_.load(std::memory_order_relaxed) == Mode::at_work) {
      *static_cast<volatile char*>(&own[random.below(own_bytes)]) = 1;
      const char* line = lines_[random.below(lines_.size())].load(std::memory_order_relaxed);
      if (line == nullptr) continue;
      switch (random.below(4)) {
        case 0: cpu_flush(cpu::options, line); break;
        case 1: __builtin_prefetch(line, 1); break;
        default: __builtin_prefetch(line, 0);
      }
    }
  }
} catch (const std::runtime_error&) {
  return;  // its CPU has gone, and the test can do without it
}

}  // namespace weakspot::runner
