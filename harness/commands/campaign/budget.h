// Shares the time until a deadline between tests. It has no clock of its own.
#pragma once

#include <chrono>
#include <cstddef>

namespace weakspot::campaign {

/// A short first pass finds the tests that show all their allowed states at once. In the second, one that has not gets
/// four times the share of one that has, and hands the rest on as soon as it has.
class Budget {
 public:
  using Duration = std::chrono::steady_clock::duration;

  struct Queue {
    size_t complete = 0;  ///< tests that have shown every allowed state
    size_t incomplete = 0;
  };
  struct Share {
    Duration most;
    Duration least;  ///< after this, it may stop once it has shown every allowed state
  };

  /// The time for each test in the first pass, or 0 if there is no time for one.
  static Duration probe(Duration left, size_t tests);
  /// The time for the next test, which `queue` still counts.
  [[nodiscard]] Share share(Duration left, bool is_complete, Queue queue) const;
  /// Starting a worker and writing a record take time too. That is set aside for the tests to come.
  void note_overrun(Duration overrun);

 private:
  Duration overruns_{};
  Duration::rep tests_ = 0;
};

}  // namespace weakspot::campaign
