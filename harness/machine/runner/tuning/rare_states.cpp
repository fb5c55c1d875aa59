#include "harness/machine/runner/tuning/rare_states.h"

#include <algorithm>
#include <utility>

namespace weakspot::runner {
namespace {

/// In a test with more states, a new one takes the place of the most common.
constexpr size_t most_searches = 64;

}  // namespace

Setting RareStates::propose(bool has_unseen, Random& random) {
  if (by_rarity_.empty()) return random_setting(space_, random);
  const size_t state = pick_state(random);
  if (has_unseen && random.percent(60)) {
    Setting setting = random.percent(70) ? random_setting(space_, random)
                                         : neighbour(searches_.at(state).best().value(), space_, random);
    // One sighting is enough, so a setting gets only a few rounds.
    setting.rounds = std::max<uint16_t>(setting.rounds / 3, 1);
    return setting;
  }
  pursued_ = state;
  return searches_.at(state).propose(random);
}

/// Each gets a third of what the one before it gets, so a state that showed once by chance does not take everything.
size_t RareStates::pick_state(Random& random) const {
  size_t rank = 0;
  while (rank + 1 < by_rarity_.size() && is_rare(by_rarity_[rank + 1]) && random.percent(35)) ++rank;
  return by_rarity_[rank];
}

bool RareStates::is_rare(size_t state) const { return totals_[state] < 2 * least_count() + 100'000; }

void RareStates::learn(const Setting& setting, std::span<const StateCount> states, double seconds) {
  std::optional<size_t> missed = std::exchange(pursued_, std::nullopt);
  bool has_news = false;
  for (const auto [state, count] : states) {
    if (state >= totals_.size()) totals_.resize(state + 1);
    if (std::exchange(totals_[state], totals_[state] + count) == 0) {
      searches_.try_emplace(state, space_).first->second.learn(setting, static_cast<double>(count) / seconds);
      has_news = true;
    } else if (const auto search = searches_.find(state);
               search != searches_.end() && (state == missed || is_rare(state))) {
      search->second.learn(setting, static_cast<double>(count) / seconds);
    }
    if (state == missed) missed.reset();
  }
  if (missed) searches_.at(*missed).learn(setting, 0);
  if (has_news || ++batches_ % 16 == 0) rank_states();
}

void RareStates::rank_states() {
  by_rarity_.clear();
  for (const auto& [state, search] : searches_) by_rarity_.push_back(state);
  std::ranges::sort(by_rarity_, {}, [&](size_t state) { return std::pair(totals_[state], state); });
  for (; by_rarity_.size() > most_searches; by_rarity_.pop_back()) searches_.erase(by_rarity_.back());
}

std::optional<Setting> RareStates::best() const {
  return by_rarity_.empty() ? std::nullopt : searches_.at(by_rarity_[0]).best();
}

}  // namespace weakspot::runner
