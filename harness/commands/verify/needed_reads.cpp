#include "harness/commands/verify/needed_reads.h"

#include <numeric>

namespace weakspot::verify {

using model::EventSet;
using model::Execution;

NeededReads::NeededReads(const litmus::Test& test) : first_alike_(test.threads.size()) {
  std::iota(first_alike_.begin(), first_alike_.end(), 0);
  for (const std::vector<size_t>& group : model::Symmetry(test).groups) {
    for (const size_t thread : group) first_alike_[thread] = group[0];
  }
}

void NeededReads::learn_from(const Execution& execution) {
  for (size_t event = execution.candidate.first_of(0); event < execution.candidate.size(); ++event) {
    if (!execution.candidate.event(event).writes) continue;
    std::set<Access> reads;
    for (const auto& [read, access] : reads_before(execution, event)) reads.insert(access);
    std::set<Access>& needed = needed_.try_emplace(write_of(execution, event), reads).first->second;
    std::erase_if(needed, [&](const Access& it) { return !reads.contains(it); });
  }
}

bool NeededReads::make_a_cycle_in(const Execution& execution) const {
  const model::Candidate& candidate = execution.candidate;
  EventSet left = EventSet::below(candidate.size()) - EventSet::below(candidate.first_of(0));
  std::vector<EventSet> causes(candidate.size());  // of each write, the writes that it needs to read
  for (const size_t event : left) {
    if (!candidate.event(event).writes) continue;
    const auto needs = [&](size_t read) {
      if (const std::optional<size_t> source = candidate.source(read)) causes[event] |= EventSet::only(*source);
    };
    needs(event);
    const auto needed = needed_.find(write_of(execution, event));
    for (const auto& [read, access] : reads_before(execution, event)) {
      if (needed == needed_.end() || needed->second.contains(access)) needs(read);
    }
  }
  for (EventSet before; std::exchange(before, left) != left;) {
    for (const size_t event : before) {
      if ((causes[event] & left).empty()) left -= EventSet::only(event);
    }
  }
  return !left.empty();
}

NeededReads::Write NeededReads::write_of(const Execution& execution, size_t event) const {
  return {first_alike_[execution.candidate.thread_of(event)],
          {execution.candidate.event(event).bytes, execution.values.written_by(event)}};
}

std::map<size_t, NeededReads::Access> NeededReads::reads_before(const Execution& execution, size_t event) {
  const model::Candidate& candidate = execution.candidate;
  std::map<size_t, Access> reads;
  for (const size_t index : candidate.event(event).earlier) {
    const size_t read = candidate.first_of(candidate.thread_of(event)) + index;
    if (candidate.event(read).reads) reads[read] = {candidate.event(read).bytes, execution.values.read_by(read)};
  }
  return reads;
}

}  // namespace weakspot::verify
