#include "harness/commands/campaign/budget.h"

#include <algorithm>

namespace weakspot::campaign {

using namespace std::chrono_literals;

Budget::Duration Budget::probe(Duration left, size_t tests) {
  const Duration each = left / 5 / std::max<Duration::rep>(static_cast<Duration::rep>(tests), 1);
  return tests < 2 || each < 15ms ? 0s : std::min<Duration>(each, 1s);
}

Budget::Share Budget::share(Duration left, bool is_complete, Queue queue) const {
  constexpr Duration::rep weight = 4;
  const auto complete = static_cast<Duration::rep>(queue.complete);
  const auto incomplete = static_cast<Duration::rep>(queue.incomplete);
  const Duration overrun = tests_ == 0 ? 5ms : overruns_ / tests_;
  const Duration free = std::max<Duration>(left - overrun * (complete + incomplete) * 5 / 4, 0s);
  const Duration unit = free / std::max<Duration::rep>(complete + weight * incomplete, 1);
  if (is_complete) return {unit, unit};
  return {weight * unit, complete + incomplete > 1 ? unit : weight * unit};
}

void Budget::note_overrun(Duration overrun) {
  overruns_ += std::clamp<Duration>(overrun, 0s, 100ms);  // a hung worker says nothing about the next
  ++tests_;
}

}  // namespace weakspot::campaign
