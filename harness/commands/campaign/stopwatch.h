// The time that a campaign has left.
#pragma once

#include "harness/base/os/programs.h"
#include "harness/commands/campaign/options.h"

namespace weakspot::campaign {

class Stopwatch {
 public:
  Stopwatch(std::optional<Clock::duration> budget, const Observer& observer) : budget_(budget), observer_(observer) {}

  [[nodiscard]] std::chrono::duration<double> elapsed() const { return Clock::now() - start_; }

  /// When `part` of the budget will have passed.
  [[nodiscard]] Clock::time_point deadline(double part = 1) const {
    return budget_ ? start_ + std::chrono::duration_cast<Clock::duration>(*budget_ * part) : Clock::time_point::max();
  }

  void show(const std::string& activity) const { observer_.progress(0, activity); }
  [[nodiscard]] bool is_interrupted() const { return observer_.is_interrupted(); }
  [[nodiscard]] bool is_past(double part = 1) const { return is_interrupted() || Clock::now() > deadline(part); }

  /// For a stage that must end by `part`. Asking it also shows the stage in the progress bar.
  [[nodiscard]] os::ShouldStop stop_at(double part, const std::string& activity) const {
    return [this, part, activity] {
      show(activity);
      return is_past(part);
    };
  }

 private:
  Clock::time_point start_ = Clock::now();
  std::optional<Clock::duration> budget_;
  const Observer& observer_;
};

}  // namespace weakspot::campaign
