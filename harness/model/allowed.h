// The states that a model allows a test to end in.
#pragma once

#include <chrono>
#include <map>
#include <set>

#include "harness/model/model.h"

namespace weakspot::model {

/// From the most permissive. docs/running.md defines them.
enum class Verdict : uint8_t { allowed, thin_air, unspecified, undefined, unjudged, forbidden };

std::string_view name(Verdict verdict);

struct AllowedState {
  Verdict verdict = Verdict::forbidden;
  uint64_t executions = 0;
};

struct AllowedSet {
  std::map<litmus::State, AllowedState> states;
  /// Why the whole test is undefined, such as the two lines that race. Empty if it is not.
  std::string undefined;
  /// Why states may be missing. Empty if none is.
  std::string incomplete;
  /// The model's other flags that some execution raised.
  std::set<std::string> flags;

  /// The loop bound that the search reached.
  int loop_bound = 1;
  /// Some execution has values that justify themselves. Only the test's constants were tried for them.
  bool has_value_cycles = false;
};

using Deadline = std::chrono::steady_clock::time_point;

constexpr size_t max_states = 200'000;
constexpr int max_loop_bound = 16;

/// A test past a limit gets an incomplete set. One with no state at all, or that can reach a step with no meaning, is
/// an Error.
AllowedSet allowed(const litmus::Test& test, const Model& model, Deadline deadline = Deadline::max());

/// By the set alone.
Verdict look_up(const AllowedSet& set, const litmus::State& state);
/// Before it calls a state forbidden, this tries the state's own values in the cycles of values.
Verdict judge(const litmus::Test& test, const Model& model, const AllowedSet& set, const litmus::State& state);
/// The most permissive verdict among the test's target states.
Verdict judge_target(const litmus::Test& test, const AllowedSet& set);

struct Execution;

/// The verdict of one consistent execution, and the flag that gives it that if it is not `allowed`.
std::pair<Verdict, const Check*> grade(const Model& model, const Execution& execution);
/// The check by which a consistent execution makes its test undefined, if there is one.
const Check* failed_definedness(const Model& model, const Execution& execution);

}  // namespace weakspot::model
