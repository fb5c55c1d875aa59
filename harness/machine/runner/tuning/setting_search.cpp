#include "harness/machine/runner/tuning/setting_search.h"

#include <algorithm>

namespace weakspot::runner {
namespace {

constexpr size_t most_leaders = 6;
/// A climb starts from the best of this many random settings,
constexpr int random_starts = 12;
/// and ends once this many neighbours in a row were no better.
constexpr int patience = 30;

}  // namespace

Setting SettingSearch::propose(Random& random) {
  // In percent. Exploring starts as nearly everything, and settles at the share that it takes to follow drift.
  const auto exploring = static_cast<uint32_t>(5 + uint64_t{95} * 250 / (250 + proposals_++));
  if (leaders_.empty()) return random_setting(space_, random);
  const auto a_leader = [&](uint32_t percent_of_first) -> const Setting& {
    return leaders_[random.percent(percent_of_first) ? 0 : random.below(leaders_.size())].setting;
  };
  if (!random.percent(exploring)) return a_leader(96);
  if (random.percent(exploring / 2 + 20)) return next_step_of_climb(random);
  return neighbour(a_leader(50), space_, random);
}

Setting SettingSearch::next_step_of_climb(Random& random) {
  if (steps_without_gain_ >= patience) highest_.score = steps_ = steps_without_gain_ = 0;
  const bool is_starting = steps_++ < random_starts || highest_.score == 0;
  steps_without_gain_ = is_starting ? 0 : steps_without_gain_ + 1;
  return step_.emplace(is_starting ? random_setting(space_, random) : neighbour(highest_.setting, space_, random));
}

void SettingSearch::learn(const Setting& setting, double score) {
  if (step_ && score > highest_.score && step_ == setting) {
    if (score > 1.1 * highest_.score) steps_without_gain_ = 0;  // less is only noise
    highest_ = {setting, score};
  }
  step_.reset();
  auto leader = std::ranges::find(leaders_, setting, &Scored::setting);
  if (leader != leaders_.end()) {
    leader->score += (score - leader->score) / 5;
  } else if (leaders_.size() < most_leaders ? score > 0 : score > leaders_.back().score) {
    if (leaders_.size() == most_leaders) leaders_.pop_back();
    leaders_.push_back({setting, score});
  }
  // Settings are large, and most calls leave them in order.
  if (!std::ranges::is_sorted(leaders_, std::greater(), &Scored::score)) {
    std::ranges::sort(leaders_, std::greater(), &Scored::score);
  }
}

std::optional<Setting> SettingSearch::best() const {
  return leaders_.empty() ? std::nullopt : std::optional(leaders_[0].setting);
}

}  // namespace weakspot::runner
