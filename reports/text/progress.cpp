#include "reports/text/progress.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "harness/base/text/wording.h"

namespace weakspot::reports {

std::string progress_line(double done, std::optional<double> seconds_left, std::string_view activity, size_t columns) {
  done = std::clamp(done, 0.0, 1.0);
  const size_t width = std::min<size_t>(20, columns / 5);
  const std::string filled(static_cast<size_t>(done * static_cast<double>(width)), '#');
  std::string line = fmt::format("[{:.<{}}] {:3}% ", filled, width, static_cast<int>(100 * done));
  if (seconds_left) {
    const auto left = static_cast<uint64_t>(std::ceil(std::max(*seconds_left, 0.0)));
    line += left < 3600 ? fmt::format("{}:{:02} left, ", left / 60, left % 60)
                        : fmt::format("{}:{:02}:{:02} left, ", left / 3600, left / 60 % 60, left % 60);
  }
  line += printable(activity);
  if (line.size() >= columns) line.resize(std::min(line.rfind(' ', columns - 1), columns - 1));
  return line;
}

void ProgressBar::show(double done, std::string_view activity) {
  const auto now = std::chrono::steady_clock::now();
  if (!is_on_ || (is_visible_ && now < drawn_ + std::chrono::milliseconds(100))) return;
  const std::chrono::duration<double> elapsed = now - start_;
  done_ = budget_ ? elapsed / *budget_ : std::max(done_, done);
  std::optional<double> left;
  if (budget_) left = std::chrono::duration<double>(*budget_ - elapsed).count();
  const size_t columns = Style::of(STDERR_FILENO).columns;
  if (columns == 0) return;
  std::fputs(("\r" + progress_line(done_, left, activity, columns) + "\33[K").c_str(), stderr);
  is_visible_ = true;
  drawn_ = now;
}

void ProgressBar::clear() {
  if (is_visible_) std::fputs("\r\33[K", stderr);
  is_visible_ = false;
}

}  // namespace weakspot::reports
