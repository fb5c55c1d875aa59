// The disturbances that take the operating system's help. tuning/disturbance.h lists them all.
#pragma once

#include <pthread.h>

#include <span>

#include "harness/machine/runner/hot_loop/arena.h"

namespace weakspot::runner {

/// Prepares the process for signals, and returns the disturbances that it can cause. `small` is an arena of small
/// pages.
Disturbances prepare_disturbances(size_t worker_threads, bool has_spare_cpus, const Arena& small);

/// How many of the disturbing signals this process has taken.
uint64_t signals_taken();

/// Causes those `of_pages`, in the arena that starts there. No other thread may be touching it.
void disturb_pages(Disturbances disturbances, char* arena);

/// Causes those `of_interrupts`.
class Interrupter {
 public:
  Interrupter() = default;
  Interrupter(const Interrupter&) = delete;
  Interrupter& operator=(const Interrupter&) = delete;
  ~Interrupter();

  /// The calling thread may be one of `threads`, and is left alone.
  void interrupt(Disturbances disturbances, std::span<const pthread_t> threads);

 private:
  void flush_tlbs();

  char* spare_pages_ = nullptr;
};

}  // namespace weakspot::runner
