// Which reorderings a machine needs in order to end a test in a given state, by the test's structure alone.
#pragma once

#include "harness/base/records/record.h"
#include "harness/model/allowed.h"

namespace weakspot::model {

struct Reorderings {
  /// Only for states that need some, and that some explain.
  std::map<litmus::State, Alternatives> of_state;
  /// For a state that some explain only if fences or dependencies do nothing: the kinds that may have failed.
  std::map<litmus::State, std::set<std::string>> despite;
  /// For a state that a reordering gives only by passing a fence which need not prevent it.
  std::map<litmus::State, std::vector<reports::PassedFence>> passed_fences;
  Alternatives of_target;
  /// For each kind of fence or dependency in the test, what else would give the target if that kind did nothing.
  std::map<std::string, Alternatives> of_target_without;
};

/// Throws LimitExceeded.
Reorderings reorderings_of(const litmus::Test& test, const Unrolling& unrolling, Deadline deadline = Deadline::max());

}  // namespace weakspot::model
