// The times of one round of a sweep. A fleet with more nodes than can be under way at once takes several.
#pragma once

#include <chrono>
#include <cstddef>

namespace weakspot::fleet {

/// The last four times count from the start of the round.
struct Round {
  using Duration = std::chrono::steady_clock::duration;

  /// In much less time a node would hardly get past its start. The nodes that find no round are left for another sweep.
  static constexpr std::chrono::seconds shortest{8};

  /// The first of those that `left` is shared between, for `waiting` nodes of which a round takes `at_once`.
  Round(Duration left, size_t waiting, size_t at_once);

  bool is_last = true;
  Duration loading{};      ///< a node that has not started this long after its launch no longer holds up the queue
  Duration last_launch{};  ///< a node that has not been launched by then waits for the next round
  Duration nodes_end{};    ///< the nodes' own deadline
  Duration cut_off{};      ///< a node that is still running is asked for what it has
  Duration end{};
};

}  // namespace weakspot::fleet
