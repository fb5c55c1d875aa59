// Reads the files of a fleet on several CPUs, and holds only a few at a time.
#pragma once

#include <algorithm>
#include <deque>
#include <future>
#include <thread>

namespace weakspot::reports {

/// Calls `take(read(item))` for each item, in order and on this thread. `read` runs on others, a little ahead.
void read_ahead(const auto& items, const auto& read, const auto& take) {
  const size_t window = std::clamp<size_t>(size_t{2} * std::thread::hardware_concurrency(), 1, 8);
  std::deque<std::future<decltype(read(*items.begin()))>> reading;
  for (auto next = items.begin(); next != items.end() || !reading.empty(); reading.pop_front()) {
    for (; next != items.end() && reading.size() < window; ++next) {
      reading.push_back(std::async([&read, next] { return read(*next); }));
    }
    take(reading.front().get());
  }
}

}  // namespace weakspot::reports
