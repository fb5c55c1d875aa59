// The disturbances that take the operating system's help. tuning/disturbance.h lists them all.
#pragma once

#include <pthread.h>

#include <span>

#include "harness/machine/runner/threads/arena.h"

namespace weakspot::runner {

/// For the calling thread, and those that it goes on to start. Returns false if the system refuses.
bool accept_disturbing_signals();

/// Those that this process can cause. `small` is an arena of small pages.
Disturbances possible_disturbances(bool can_interrupt, bool has_spare_cpus, const Arena& small);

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
