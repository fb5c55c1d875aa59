// The search for every allowed state, the rarest first. A fault is never the easy state to show.
#pragma once

#include <map>
#include <span>

#include "harness/machine/runner/tuning/setting_search.h"

namespace weakspot::runner {

/// How often a batch showed a state. States are numbered as they first show.
struct StateCount {
  size_t state = 0;
  uint64_t count = 0;
};

/// Each rare state has a search of its own, since settings that show one seldom show another. A state that has not
/// shown yet gives no score to follow, so it is sought at random, and near the settings of the rare ones.
class RareStates {
 public:
  explicit RareStates(const SearchSpace& space) : space_(space) {}

  /// If `has_unseen`, some allowed state has not shown yet.
  Setting propose(bool has_unseen, Random& random);
  /// `setting` need not be one that this proposed.
  void learn(const Setting& setting, std::span<const StateCount> states, double seconds);

  /// How often the rarest state has shown, of those that have.
  [[nodiscard]] uint64_t least_count() const { return by_rarity_.empty() ? 0 : totals_[by_rarity_[0]]; }
  [[nodiscard]] std::optional<Setting> best() const;

 private:
  size_t pick_state(Random& random) const;
  [[nodiscard]] bool is_rare(size_t state) const;
  void rank_states();

  SearchSpace space_;
  std::vector<uint64_t> totals_;              ///< by state
  std::map<size_t, SettingSearch> searches_;  ///< by state
  std::vector<size_t> by_rarity_;             ///< the states that have a search, the rarest first
  std::optional<size_t> pursued_;             ///< by the last proposal
  uint64_t batches_ = 0;
};

}  // namespace weakspot::runner
