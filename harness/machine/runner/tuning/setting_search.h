// The search for the setting that scores best, on a machine whose behaviour drifts.
//
// Each batch tries one setting, and gets a noisy score. That is a bandit problem whose rewards change over time, and
// this is the usual answer to one: epsilon-greedy choice, with an exponential moving average as each estimate (Sutton
// and Barto, Reinforcement Learning, "Tracking a Nonstationary Problem"). There are too many settings to keep an
// estimate for each, so it keeps only a few leaders. Epsilon starts at 1 and falls to 0.05.
//
// It explores in two ways. It tries the neighbours of its leaders. And it climbs from random settings, however poor,
// since a fresh setting seldom beats a leader that has been tuned, even on the slope of a higher peak.
#pragma once

#include <optional>

#include "harness/machine/runner/tuning/setting.h"

namespace weakspot::runner {

class SettingSearch {
 public:
  explicit SettingSearch(const SearchSpace& space) : space_(space) {}

  Setting propose(Random& random);
  /// `setting` need not be one that this search proposed.
  void learn(const Setting& setting, double score);
  /// Nothing until some setting has scored.
  [[nodiscard]] std::optional<Setting> best() const;
  [[nodiscard]] bool has_scored() const { return !leaders_.empty(); }

 private:
  struct Scored {
    Setting setting;
    double score = 0;
  };

  Setting next_step_of_climb(Random& random);

  SearchSpace space_;
  std::vector<Scored> leaders_;  ///< the best first
  uint64_t proposals_ = 0;

  // The current climb:
  Scored highest_;
  std::optional<Setting> step_;  ///< until its score is known
  int steps_ = 0;
  int steps_without_gain_ = 0;
};

}  // namespace weakspot::runner
