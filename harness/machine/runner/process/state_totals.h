// All the states that one subject has shown in a worker, and what they are worth to the search.
#pragma once

#include <set>

#include "harness/machine/runner/process/test_worker.h"
#include "harness/machine/runner/threads/histogram.h"
#include "harness/machine/runner/tuning/tuner.h"

namespace weakspot::runner {

class StateTotals {
 public:
  explicit StateTotals(const Job& job);

  /// Empties `batch` into the totals, and scores it.
  void take(Histogram& batch, const Setting& setting, BatchScore& score);
  /// Adds what has shown since the last call.
  void report(size_t subject, std::vector<CountedState>& counted);

  [[nodiscard]] uint64_t runs() const { return runs_; }
  [[nodiscard]] size_t states() const { return entries_.size(); }
  /// A state that may be forbidden should be reported before a crash can lose it.
  [[nodiscard]] bool has_urgent_news() const { return has_urgent_news_; }

 private:
  struct Entry {
    litmus::State state;  ///< before the filter
    uint64_t total = 0;
    bool is_shown = false;  ///< it passes the filter
    bool is_target = false;
    bool is_suspect = false;
    bool has_shown_plainly = false;
  };

  void add_entry(Histogram::Row state);
  void note_suspect(size_t index, const Setting& setting, uint64_t count);

  const Job& job_;
  Histogram unreported_;
  std::vector<Entry> entries_;
  std::map<size_t, CountedState> news_;  ///< by entry, of suspect states; they have no `count`
  std::set<litmus::State> shown_;        ///< those that passed the filter, and are not suspect
  uint64_t runs_ = 0;
  bool has_urgent_news_ = false;
};

}  // namespace weakspot::runner
