#include "harness/model/allowed.h"

#include <algorithm>

#include "harness/litmus/state.h"
#include "harness/model/enumerate.h"

namespace weakspot::model {
namespace {

/// Past this, a loop that has not proved finite is not unrolled further.
constexpr uint64_t steps_for_unrolling = max_steps / 8;

bool can_race(const litmus::Test& test, const Model& model) {
  bool has_plain_access = false;
  for (const litmus::Thread& thread : test.threads) {
    for_each_node(thread.body, [&](const litmus::Expr& expr) {
      const auto* exchange = expr.as<litmus::CompareExchange>();
      has_plain_access |= tags_of(expr).has(litmus::Tag::plain) || (exchange && !exchange->expected_is_local);
    });
  }
  return has_plain_access && std::ranges::count(model.checks, Check::Role::definedness, &Check::role) > 0;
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
    return fmt::format("{} between P{} on line {} and P{} on line {}", check->name, candidate.thread_of(a),
                       candidate.event(a).line, candidate.thread_of(b), candidate.event(b).line);
  }
  return check->name;
}

Verdict verdict_of_flag(const Check& flag) {
  return flag.name == thin_air_flag      ? Verdict::thin_air
         : flag.name == unspecified_flag ? Verdict::unspecified
                                         : Verdict::allowed;
}

/// One search, with loops unrolled to a given bound.
class Collector {
 public:
  Collector(const litmus::Test& test, const Model& model)
      : test_(test), model_(model), can_race_(can_race(test, model)) {}

  void collect(int bound, Effort& effort) {
    set.loop_bound = bound;
    Query query{.unrolling = {bound, can_race_}};
    query.admits = [&](Ending ending) {
      const bool seeks_race = can_race_ && set.undefined.empty();
      return ending == Ending::waiting ? seeks_race : ending != Ending::cut || !is_cut || seeks_race;
    };
    enumerate(test_, model_, query, effort, [&](const Execution& execution) {
      add(execution);
      return true;
    });
    set.has_value_cycles = effort.met_value_cycle;
  }

  AllowedSet set;
  bool is_cut = false;
  bool finishes = false;

 private:
  void add(const Execution& execution) {
    if (set.undefined.empty()) set.undefined = why_undefined(model_, execution);
    for (const Check& check : model_.checks) {
      const bool is_remark = check.role == Check::Role::flag && verdict_of_flag(check) == Verdict::allowed;
      if (is_remark && execution.relations.passes(check)) set.flags.insert(check.name);
    }
    const Verdict verdict = grade(model_, execution).first;
    if (const Path* path = execution.unfinished()) {
      if (path->ending == Ending::faulted && verdict == Verdict::allowed) {
        fail("{}:{}: under {}, this line can {}", test_.origin, path->last_line, model_.name, path->fault);
      }
      if (path->ending == Ending::cut) {
        is_cut = true;
        set.incomplete =
            fmt::format("the loop on line {} was followed for only {} turns", path->last_line, set.loop_bound);
      }
      return;
    }
    finishes = true;
    if (auto state = execution.state()) {
      AllowedState& entry = set.states[std::move(*state)];
      entry = {std::min(entry.verdict, verdict), entry.executions + 1};
      if (set.states.size() > max_states) fail<LimitExceeded>("it has more than {} states", max_states);
    }
  }

  const litmus::Test& test_;
  const Model& model_;
  bool can_race_;
};

[[noreturn]] void refuse_empty(const litmus::Test& test, const Model& model, bool finishes) {
  if (finishes) fail("{}: under {}, the filter leaves no state", test.origin, model.name);
  Effort effort;
  const Query query{.admits = [](Ending) { return true; }};
  enumerate(test, model, query, effort, [&](const Execution& execution) -> bool {
    fail("{}:{}: this loop never ends: under {}, no execution finishes", test.origin, execution.unfinished()->last_line,
         model.name);
  });
  fail("{}: {} allows no execution at all", test.origin, model.name);
}

}  // namespace

std::string_view name(Verdict verdict) {
  constexpr std::array<std::string_view, 6> names{"allowed",   "thin-air", "unspecified",
                                                  "undefined", "unjudged", "forbidden"};
  return names[static_cast<size_t>(verdict)];
}

AllowedSet allowed(const litmus::Test& test, const Model& model, Deadline deadline) {
  Effort effort{.deadline = deadline};
  AllowedSet set;
  // Unrolls further until no consistent execution reaches the bound.
  for (int bound = 1; bound <= max_loop_bound && effort.steps < steps_for_unrolling; bound += (bound + 3) / 4) {
    Collector collector(test, model);
    try {
      collector.collect(bound, effort);
    } catch (const LimitExceeded& limit) {
      if (bound == 1) {
        set = {.undefined = collector.set.undefined,
               .incomplete = fmt::format("the test is too large to judge: {}", limit.what())};
      }
      break;
    }
    set = std::move(collector.set);
    if (collector.is_cut) continue;
    if (set.states.empty() && set.undefined.empty()) refuse_empty(test, model, collector.finishes);
    break;
  }
  return set;
}

Verdict look_up(const AllowedSet& set, const litmus::State& state) {
  if (!set.undefined.empty()) return Verdict::undefined;
  if (const auto found = set.states.find(state); found != set.states.end()) return found->second.verdict;
  return set.incomplete.empty() ? Verdict::forbidden : Verdict::unjudged;
}

Verdict judge(const litmus::Test& test, const Model& model, const AllowedSet& set, const litmus::State& state) {
  Verdict verdict = look_up(set, state);
  if (verdict < Verdict::unjudged || !set.has_value_cycles) return verdict;
  const Query query{.unrolling = {set.loop_bound}, .wanted = {state.begin(), state.end()}, .guesses = state};
  Effort effort;
  try {
    enumerate(test, model, query, effort, [&](const Execution& execution) {
      verdict = std::min(verdict, grade(model, execution).first);
      return true;
    });
  } catch (const LimitExceeded&) {
    verdict = std::min(verdict, Verdict::unjudged);
  }
  return verdict;
}

Verdict judge_target(const litmus::Test& test, const AllowedSet& set) {
  if (!set.undefined.empty()) return Verdict::undefined;
  Verdict best = set.incomplete.empty() ? Verdict::forbidden : Verdict::unjudged;
  for (const auto& [state, entry] : set.states) {
    if (is_target(test, state)) best = std::min(best, entry.verdict);
  }
  return best;
}

std::pair<Verdict, const Check*> grade(const Model& model, const Execution& execution) {
  std::pair<Verdict, const Check*> worst{Verdict::allowed, nullptr};
  for (const Check& check : model.checks) {
    if (check.role != Check::Role::flag || verdict_of_flag(check) <= worst.first) continue;
    if (execution.relations.passes(check)) worst = {verdict_of_flag(check), &check};
  }
  return worst;
}

const Check* failed_definedness(const Model& model, const Execution& execution) {
  for (const Check& check : model.checks) {
    if (check.role == Check::Role::definedness && !execution.relations.passes(check)) return &check;
  }
  return nullptr;
}

}  // namespace weakspot::model
