#include "harness/machine/runner/process/state_totals.h"

#include <algorithm>
#include <utility>

#include "harness/litmus/state.h"
#include "harness/machine/runner/threads/test_description.h"

namespace weakspot::runner {

StateTotals::StateTotals(const Job& job)
    : job_(job), unreported_(state_width(job.test), max_distinct_states + max_batch) {}

void StateTotals::add_entry(Histogram::Row state) {
  Entry& entry = entries_.emplace_back(Entry{state_of(job_.test, state)});
  const std::optional<litmus::State> shown = reported(job_.test, entry.state);
  if (!shown) return;
  entry.is_shown = true;
  entry.is_target = job_.sought.empty() ? is_target(job_.test, *shown) : std::ranges::count(job_.sought, *shown) > 0;
  entry.is_suspect = job_.is_suspect(*shown);
  if (!entry.is_suspect) shown_.insert(*shown);
}

void StateTotals::take(Histogram& batch, const Setting& setting, BatchScore& score) {
  score.targets = 0;
  score.rarity = 0;
  score.states.clear();
  batch.drain([&](Histogram::Row state, uint64_t count) {
    const size_t index = unreported_.add(state.data(), count);
    if (index == entries_.size()) add_entry(state);
    Entry& entry = entries_[index];
    if (entry.is_suspect) note_suspect(index, setting, count);
    entry.total += count;
    runs_ += count;
    score.targets += entry.is_target ? count : 0;
    score.rarity += static_cast<double>(count) / static_cast<double>(entry.total);
    if (entry.is_shown) score.states.push_back({index, count});
  });
  score.rarity *= static_cast<double>(runs_);  // so that scores do not sink as the totals grow
  score.has_unseen = shown_.size() < job_.allowed_states;
}

/// The first setting is kept, and the first plain one, which makes the simpler bug report.
void StateTotals::note_suspect(size_t index, const Setting& setting, uint64_t count) {
  Entry& entry = entries_[index];
  CountedState& news = news_.try_emplace(index, CountedState{.state = entry.state}).first->second;
  news.by_setting.add(setting, count);
  if (entry.total == 0 || (setting.is_plain() && !entry.has_shown_plainly)) {
    news.found_with = setting;
    entry.has_shown_plainly = setting.is_plain();
  }
  has_urgent_news_ |= entry.total == 0;
}

void StateTotals::report(size_t subject, std::vector<CountedState>& counted) {
  for (auto& [index, news] : std::exchange(news_, {})) {
    if (subject == 0) counted.push_back(std::move(news));
  }
  has_urgent_news_ = false;
  unreported_.drain([&](Histogram::Row state, uint64_t count) {
    counted.push_back({subject, state_of(job_.test, state), count});
  });
}

}  // namespace weakspot::runner
