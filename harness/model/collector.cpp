#include "harness/model/collector.h"

#include <algorithm>
#include <cmath>

#include "harness/base/text/strings.h"
#include "harness/litmus/state.h"

namespace weakspot::model {
namespace {

/// Of the steps, for the states of a racy test and for unrolling a loop that may be endless.
constexpr uint64_t small_share = 8;
/// Of the steps and the work, for the first search of a test in a source language. An algorithm soon uses that up.
constexpr uint64_t first_share = 32;

/// People expect `*x` to be atomic if the type of x is.
std::string note_on_atomic_type(const Candidate& candidate, size_t a, size_t b) {
  const litmus::Location& location = candidate.test.locations[candidate.event(a).bytes.location];
  if (!location.is_atomic || !candidate.event(a).tags.with(candidate.event(b).tags).has(litmus::Tag::plain)) return {};
  return fmt::format(
      "; {0} has an atomic type, but as in herd, *{0} is a plain access, and only an atomic call is atomic",
      location.name);
}

class Collector {
 public:
  Collector(const litmus::Test& test, const Model& model, const CollectorOptions& options)
      : test_(test), model_(model), options_(options), can_race_(can_race(test, model)) {}

  Collected collect() {
    const bool has_both = options_.searches == Searches::both && can_search_in_program_order(model_);
    if (options_.searches == Searches::in_program_order) {
      unroll_in_program_order();
    } else {
      unroll_by_location(has_both && !test_.is_assembly() ? first_share : 1);
    }
    if (has_both && goes_on() && !effort_.met_parts) try_other_search();
    if ((can_race_ || options_.watches_all_unfinished) && set_.undefined.empty() && goes_on()) seek_early_failure();
    set_.has_parts = effort_.met_parts;
    set_.features = effort_.features;
    return {std::move(set_), finishes_, lacks_only_retries_, earlier_steps_ + effort_.steps};
  }

 private:
  [[nodiscard]] bool goes_on() const {
    return !set_.incomplete.empty() && !has_stopped_ && !(lacks_only_retries_ && options_.accepts_few_retries);
  }

  void try_other_search() {
    const bool had_more_to_give = share_ > 1 && has_met_limit_;
    const std::pair by_location(set_.incomplete, set_.unrolling);
    unroll_in_program_order();
    if (!goes_on()) return;
    const std::optional with_few_retries =
        lacks_only_retries_ ? std::optional(std::pair(set_.incomplete, set_.unrolling)) : std::nullopt;
    if (had_more_to_give) {
      unroll_by_location(1);
    } else {
      std::tie(set_.incomplete, set_.unrolling) = by_location;
    }
    lacks_only_retries_ = with_few_retries && !set_.incomplete.empty();
    if (with_few_retries && lacks_only_retries_) std::tie(set_.incomplete, set_.unrolling) = *with_few_retries;
  }

  void unroll_by_location(uint64_t share) {
    share_ = share;
    unrolling_.in_program_order = unrolling_.follows_counters = lacks_only_retries_ = false;
    unroll();
    unrolling_.follows_counters = was_counting_;
    if (was_counting_ && goes_on()) unroll();
    if (!effort_.met_torn_bytes || !goes_on()) return;
    // There are too many ways to tear, so this adds the states that machines are likely to show.
    const std::string incomplete = set_.incomplete;
    unrolling_.tears_at_any_byte = false;
    unroll();
    set_.incomplete = incomplete;
  }

  void unroll_in_program_order() {
    share_ = 1;
    followed_.clear();
    unrolling_.in_program_order = unrolling_.follows_counters = true;
    unroll();
    if (!set_.incomplete.empty() || retry_line_ == 0) return;
    lacks_only_retries_ = true;
    set_.incomplete = fmt::format(
        "each thread was taken to fail spuriously at most once in a loop that then does more than try again, as the "
        "one on line {} does",
        retry_line_);
  }

  void renew_effort() {
    earlier_steps_ += effort_.steps;
    effort_ = effort_for(unrolling_, options_.deadline);
    steps_to_unroll_ = effort_.most_steps / small_share;
    effort_.most_steps /= std::max(share_, set_.undefined.empty() ? 1 : small_share);
    effort_.most_work /= share_;
  }

  /// In program order, a higher bound costs little if no execution reaches it.
  void unroll() {
    renew_effort();
    const auto next = [&](int bound) { return bound + (unrolling_.in_program_order ? 2 * bound : (bound + 3) / 4); };
    for (int bound = 1;; bound = std::min(options_.loop_bound, next(bound))) {
      unrolling_.bound = bound;
      std::string limit = search();
      if (limit.empty()) {
        set_.unrolling = unrolling_;
        set_.incomplete.clear();
        if (cut_line_ == 0 || has_stopped_) return;
        followed_ =
            fmt::format("the loop on line {} was followed for only {} turn{}", cut_line_, bound, bound == 1 ? "" : "s");
        set_.incomplete = followed_ + ", which is the limit";
        if (bound == options_.loop_bound) return;
        if (effort_.steps < steps_to_unroll_ * (unrolling_.in_program_order ? 4 : 1)) continue;
        limit = fmt::format("the search for its executions takes more than {} steps", steps_to_unroll_);
      }
      has_met_limit_ = true;
      set_.incomplete = (followed_.empty() ? "the test is too large to judge: " : followed_ + "; with more, ") + limit;
      return;
    }
  }

  /// Returns the limit that it met, if any. It starts again if it finds a race, since more states then count, or an
  /// address that the paths did not try.
  std::string search() {
    Unrolling unrolling = unrolling_;
    const bool had_race = !set_.undefined.empty();
    const bool seeks_race = can_race_ && !had_race;
    unrolling.keeps_idle_turn = seeks_race;
    Query query{.unrolling = unrolling, .has_race = had_race, .allows_symmetry = true};
    query.admits = [&](Ending ending) { return admits(ending, seeks_race); };
    cut_line_ = retry_line_ = 0;
    executions_.clear();
    effort_.met_too_many_events = false;
    try {
      enumerate(test_, model_, query, effort_, [&](const Execution& execution) {
        has_stopped_ = !options_.watch(execution);
        if (!had_race && notes_race(execution, unrolling)) return false;
        add(execution);
        return !has_stopped_;
      });
    } catch (const LimitExceeded& limit) {
      return limit.what();
    }
    if (has_stopped_) return {};
    if (unrolling_.other_accesses.size() > unrolling.other_accesses.size()) return search();
    if (!had_race && !set_.undefined.empty()) {
      renew_effort();
      return search();
    }
    set_.has_value_cycles |= effort_.met_value_cycle;
    return effort_.met_too_many_events ? fmt::format("an execution has more than {} events", max_events) : "";
  }

  /// Of an execution that does not finish, one is enough, unless it may have a race or the caller wants them all.
  [[nodiscard]] bool admits(Ending ending, bool seeks_race) const {
    const bool wants_all = seeks_race || options_.watches_all_unfinished;
    switch (ending) {
      case Ending::waiting: return wants_all || (set_.hang.empty() && set_.undefined.empty());
      case Ending::retrying: return seeks_race;
      case Ending::out_of_retries: return options_.watches_all_unfinished || retry_line_ == 0;
      case Ending::cut: return wants_all || cut_line_ == 0;
      default: return true;
    }
  }

  bool notes_race(const Execution& execution, const Unrolling& unrolling) {
    set_.undefined = why_undefined(model_, execution);
    set_.unrolling_of_race = unrolling;
    return !set_.undefined.empty();
  }

  /// A race, or what the caller watches for, in the first few events of each thread. It is for a test that is too large
  /// as a whole.
  void seek_early_failure() try {
    Effort effort{.most_steps = max_steps / small_share, .deadline = options_.deadline};
    Query query{.unrolling = {max_loop_bound, true}, .admits = [](Ending) { return true; }};
    for (size_t events = 2; events < max_events && set_.undefined.empty() && !has_stopped_; events += events / 2) {
      query.unrolling.events = events;
      enumerate(test_, model_, query, effort, [&](const Execution& execution) {
        has_stopped_ = !options_.watch(execution);
        return !notes_race(execution, query.unrolling) && !has_stopped_;
      });
    }
  } catch (const LimitExceeded&) {
    return;  // the set is incomplete already
  }

  void add(const Execution& execution) {
    for (const Check& check : model_.checks) {
      const bool is_remark = check.role == Check::Role::flag && verdict_of_flag(check) == Verdict::allowed;
      if (is_remark && execution.relations.passes(check)) set_.flags.insert(check.name);
    }
    const Verdict verdict = verdict_of_execution(model_, execution).first;
    if (execution.unfinished() != nullptr) return add_unfinished(execution, verdict);
    finishes_ = true;
    execution.symmetry.for_each_state(execution.candidate, execution.full_state(),
                                      [&](const litmus::State& full, double count) { add(full, verdict, count); });
  }

  void add(const litmus::State& full, Verdict verdict, double executions) {
    const std::optional<litmus::State> state = reported(test_, full);
    if (!state) return;
    if (set_.states.size() == max_states && !set_.states.contains(*state)) {
      fail<LimitExceeded>("it has more than {} states", max_states);
    }
    AllowedState& entry = set_.states[*state];
    const auto in_this_pass = static_cast<uint64_t>(std::llround(executions_[&entry] += executions));
    entry = {std::min(entry.verdict, verdict), std::max(entry.executions, in_this_pass)};
  }

  void add_unfinished(const Execution& execution, Verdict verdict) {
    if (verdict == Verdict::allowed && set_.hang.empty()) set_.hang = hang_in(execution);
    for (int thread = 0; const Path* path : execution.candidate.paths) {
      if (const auto bytes = untried_bytes(execution, thread++)) {
        unrolling_.other_accesses.insert(*bytes);
      } else if (path->ending == Ending::faulted) {
        note_fault(*path, verdict);
      } else if (path->ending == Ending::out_of_retries) {
        retry_line_ = path->last_line;
      } else if (path->ending == Ending::cut) {
        cut_line_ = path->last_line;
        was_counting_ |= path->was_counting;
      }
    }
  }

  void note_fault(const Path& path, Verdict verdict) {
    if ((verdict != Verdict::allowed && verdict != Verdict::unjudged) || !set_.fault.empty()) return;
    set_.fault =
        fmt::format("{}:{}: under {}, this line can {}", test_.origin, path.last_line, model_.name, path.fault);
    for (const std::string_view feature : effort_.features) {
      if (!test_.cpu_features.contains(feature)) set_.fault += fmt::format(", on a CPU without {}", feature);
    }
    has_stopped_ |= !can_race_;
  }

  const litmus::Test& test_;
  const Model& model_;
  const CollectorOptions& options_;
  bool can_race_;
  AllowedSet set_;
  Unrolling unrolling_;
  Effort effort_;
  uint64_t share_ = 1;  ///< the limits are divided by it
  uint64_t steps_to_unroll_ = 0;
  uint64_t earlier_steps_ = 0;
  std::string followed_;  ///< how far the last whole pass got in the loop that it cut
  bool was_counting_ = false;
  bool finishes_ = false;
  bool has_met_limit_ = false;
  bool has_stopped_ = false;
  bool lacks_only_retries_ = false;

  // Of the current pass:
  int cut_line_ = 0;
  int retry_line_ = 0;
  std::map<const AllowedState*, double> executions_;
};

/// Whether all that the last turn of a waiting thread read is what memory ends with.
bool has_seen_everything(const Execution& execution, int thread) {
  const Candidate& candidate = execution.candidate;
  const size_t end = candidate.first_of(thread + 1);
  for (size_t read = candidate.first_of(thread) + candidate.paths[thread]->last_turn; read < end; ++read) {
    const Event& event = candidate.event(read);
    if (!event.reads || candidate.test.locations[event.bytes.location].is_private) continue;
    const size_t last = std::ranges::find(candidate.cells, event.bytes, &Cell::bytes)->last_write;
    if (execution.values.read_by(read) != execution.values.written_by(last)) return false;
  }
  return true;
}

}  // namespace

Collected collect(const litmus::Test& test, const Model& model, const CollectorOptions& options) {
  return Collector(test, model, options).collect();
}

bool can_race(const litmus::Test& test, const Model& model) {
  if (!model.has(Check::Role::definedness)) return false;
  bool has_plain_access = false;
  for (const litmus::Thread& thread : test.threads) {
    for_each_node(thread.body, [&](const litmus::Expr& expr) {
      const auto* exchange = expr.as<litmus::CompareExchange>();
      has_plain_access |= tags_of(expr).has(litmus::Tag::plain) || (exchange && !exchange->expected_is_local);
    });
  }
  return has_plain_access;
}

std::string why_undefined(const Model& model, const Execution& execution) {
  const Check* check = failed_definedness(model, execution);
  if (check == nullptr) return {};
  const Candidate& candidate = execution.candidate;
  const Relation pairs = execution.relations.value(check->node);
  const EventSet of_threads = EventSet::below(candidate.size()) - EventSet::below(candidate.cells.size());
  for (const size_t a : check->property == Check::Property::empty ? of_threads : EventSet()) {
    if ((pairs[a] & of_threads).empty()) continue;
    const size_t b = (pairs[a] & of_threads).first();
    return fmt::format("{} between P{} on line {} and P{} on line {}{}", check->name, candidate.thread_of(a),
                       candidate.event(a).line, candidate.thread_of(b), candidate.event(b).line,
                       note_on_atomic_type(candidate, a, b));
  }
  return check->name;
}

std::string hang_in(const Execution& execution) {
  if (worst_ending(execution.candidate.paths)->ending != Ending::waiting) return {};
  std::vector<std::string> waiting;
  for (int thread = 0; const Path* path : execution.candidate.paths) {
    if (path->ending == Ending::waiting) {
      if (!has_seen_everything(execution, thread)) return {};
      waiting.push_back(fmt::format("P{} {}in the loop on line {}", thread, waiting.empty() ? "can wait for ever " : "",
                                    path->last_line));
    }
    ++thread;
  }
  return join(waiting, ", and ");
}

std::optional<litmus::ByteRange> untried_bytes(const Execution& execution, int thread) {
  const litmus::Test& test = execution.candidate.test;
  const auto& untried = execution.candidate.paths[thread]->untried_access;
  const auto address = untried && test.is_assembly() ? execution.values.of_term(thread, untried->first) : std::nullopt;
  return address ? bytes_at(test, *address, untried->second) : std::nullopt;
}

}  // namespace weakspot::model
