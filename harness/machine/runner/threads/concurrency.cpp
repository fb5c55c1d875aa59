#include "harness/machine/runner/threads/concurrency.h"

#include <algorithm>
#include <ctime>
#include <utility>

namespace weakspot::runner {
namespace {

using std::chrono::nanoseconds;

/// A scheduler's time slice does not fit into this. So a shorter batch kept its CPU, and is spared the system call that
/// would say so. What brief interruptions took is put down to the next long batch.
constexpr std::chrono::microseconds longest_unbroken_batch{300};

nanoseconds cpu_time_of_thread() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + nanoseconds(time.tv_nsec);
}

/// Some sandboxes count CPU time in ticks, each as long as many batches.
bool cpu_time_is_exact() {
  const nanoseconds before = cpu_time_of_thread();
  const auto end = std::chrono::steady_clock::now() + std::chrono::microseconds(5);
  while (std::chrono::steady_clock::now() < end) continue;
  const nanoseconds taken = cpu_time_of_thread() - before;
  return taken.count() > 0 && taken < std::chrono::microseconds(900);
}

}  // namespace

Concurrency concurrency_of(std::span<const BatchTime> worker_threads) {
  if (worker_threads.size() < 2) return {};
  nanoseconds together = std::ranges::min(worker_threads, {}, &BatchTime::on_cpu).on_cpu;
  nanoseconds absent{};
  for (const BatchTime& worker_thread : worker_threads) {
    absent += std::max(worker_thread.elapsed - worker_thread.on_cpu, nanoseconds());
  }
  together = std::clamp(together - absent, nanoseconds(), worker_threads[0].elapsed);
  return {together, worker_threads[0].elapsed - together};
}

Concurrency lost_in_starting(std::chrono::steady_clock::time_point start) {
  constexpr std::chrono::milliseconds usual{5};
  return {.lost = std::max(std::chrono::steady_clock::now() - start - cpu_time_of_thread() - usual, nanoseconds())};
}

BatchTime BatchTimer::take() {
  static const bool is_exact = cpu_time_is_exact();
  const auto wall = std::chrono::steady_clock::now();
  const nanoseconds elapsed = wall - std::exchange(wall_, wall);
  const nanoseconds cpu = is_exact && elapsed > longest_unbroken_batch ? cpu_time_of_thread() : cpu_ + elapsed;
  return {elapsed, std::max(cpu - std::exchange(cpu_, cpu), nanoseconds())};
}

}  // namespace weakspot::runner
