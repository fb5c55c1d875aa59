// One worker thread's part in the disturbances of a batch. tuning/disturbance.h lists them.
//
// None of them changes a location or a register, so a state that shows under one is the machine's own.
#pragma once

#include "harness/machine/runner/hot_loop/shared_state.h"
#include "harness/machine/runner/hot_loop/system_disturbances.h"

namespace weakspot::runner {

class Disturber {
 public:
  Disturber(SharedState& shared, size_t index, uint64_t seed) : shared_(shared), index_(index), random_(seed) {}

  /// Once the locations hold their initial values, and no worker thread will touch them before the first round.
  void before_batch() const;
  /// The round has the runs from `first` up to `end`.
  void before_round(size_t first, size_t end);
  /// Makes the CPU start the next body early half the time, and throw that work away.
  void mispredict();

 private:
  [[nodiscard]] bool causes(Disturbance disturbance) const;
  void touch_lines(size_t first, size_t end);

  SharedState& shared_;
  size_t index_;
  Random random_;
  Interrupter interrupter_;
  alignas(cpu::apart) uint64_t coin_ = 0;  ///< on a line of its own
};

}  // namespace weakspot::runner
