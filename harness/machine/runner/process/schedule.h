// Shares a test's slice of time between its waves. It has no clock of its own.
#pragma once

#include <chrono>
#include <optional>

#include "affinity/placement.h"
#include "harness/machine/runner/tuning/random.h"

namespace weakspot::runner {

using Clock = std::chrono::steady_clock;

/// The slice ends at whichever of `time` and `runs` comes first.
struct SliceLimit {
  Clock::duration time = std::chrono::hours(24 * 365 * 100);
  uint64_t runs = UINT64_MAX;
  /// The time is a hard limit. Otherwise, once it is over, each kind of placement that is left still gets a batch on
  /// one copy.
  bool is_strict = false;
};

/// Each kind of placement gets the same share, in the order of `waves`, and passes it on evenly to as many of its waves
/// as it has time for. A wave that overruns takes from all that follow alike.
class Schedule {
 public:
  struct ScheduledWave {
    const affinity::Wave* wave;
    Clock::duration time;
    uint64_t runs;
  };

  /// Starting the workers of a wave may take this part of its time. Copies that have not started by then are left out.
  static constexpr int start_one_in = 4;

  /// The waves of one kind are adjacent. `random` picks the first of them to run.
  Schedule(std::span<const affinity::Wave> waves, SliceLimit limit, Random& random);

  std::optional<ScheduledWave> next(Clock::duration elapsed);
  /// How long it took to start `copies` workers.
  void note_start(Clock::duration time, size_t copies);

 private:
  void begin_kind(Clock::duration elapsed);

  SliceLimit limit_;
  std::vector<std::vector<const affinity::Wave*>> kinds_;
  size_t kinds_begun_ = 0;
  Clock::duration start_of_copy_{};

  // What is left of the current kind:
  std::span<const affinity::Wave* const> waves_;
  Clock::duration end_{};
  uint64_t runs_ = 0;
};

}  // namespace weakspot::runner
