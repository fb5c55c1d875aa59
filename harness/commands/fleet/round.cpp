#include "harness/commands/fleet/round.h"

#include <algorithm>

namespace weakspot::fleet {

using namespace std::chrono_literals;

Round::Round(Duration left, size_t waiting, size_t at_once) {
  const auto needed = static_cast<Duration::rep>((waiting + at_once - 1) / at_once);
  const Duration::rep rounds = std::max<Duration::rep>(1, std::min(needed, (left + shortest / 2) / shortest));
  is_last = rounds == 1;
  end = left / rounds;
  // For the nodes' last records to arrive.
  const auto margin = std::min<Duration>({end / 20 + 3s, end / 2, 2min});
  nodes_end = end - margin;
  last_launch = nodes_end / 2;
  loading = last_launch / 4;
  cut_off = end - std::min<Duration>(margin / 3, 20s);
}

}  // namespace weakspot::fleet
