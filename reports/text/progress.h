// The progress bar, on standard error when that is a terminal.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "harness/base/text/style.h"

namespace weakspot::reports {

/// One line of fewer than `columns` characters. `done` is from 0 to 1.
std::string progress_line(double done, std::optional<double> seconds_left, std::string_view activity, size_t columns);

/// It never goes backwards.
class ProgressBar {
 public:
  /// With a `budget` it goes by the clock, and gives the time left.
  explicit ProgressBar(std::optional<std::chrono::steady_clock::duration> budget = std::nullopt) : budget_(budget) {}
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { clear(); }

  /// Redraws ten times a second at most: the terminal competes with the test for its CPUs.
  void show(double done, std::string_view activity);
  /// For those that report their progress through a function.
  auto as_function() {
    return [this](double done, std::string_view activity) { show(done, activity); };
  }
  /// To be called before anything else is printed.
  void clear();

 private:
  std::optional<std::chrono::steady_clock::duration> budget_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double done_ = 0;
  bool is_on_ = is_terminal(STDERR_FILENO);
  bool is_visible_ = false;
  std::chrono::steady_clock::time_point drawn_;
};

}  // namespace weakspot::reports
