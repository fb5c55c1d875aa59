// Decides at the end of each turn of a loop whether the path goes on.
//
// An idle turn leaves the thread's values, their dependencies and memory as it found them. An execution with one ends
// in the same state without it, unless the turn wrote (see forwarding.h). So a path stops at one, which makes spin
// loops and retry loops finite, and their judgement exact. Any other turn counts against the bound if its branch
// depended on a value that was read.
//
// Compilers also write retry loops that start at the store-exclusive. A turn of one is a renewal: it writes nothing,
// and changes only the reservation. Of two renewals in a row the first is idle, since the second makes no use of it.
#pragma once

#include "harness/model/paths/polls.h"

namespace weakspot::model {

/// The turns of one loop, from the time that a path enters it.
class Turns {
 public:
  /// `live` are the registers that matter at its head.
  Turns(PathBuilder& out, const RegisterSet& live) : out_(out), live_(live), start_(now()), polls_(out, live) {}

  /// Ends the path, or begins the next turn.
  void go_round(int line);

 private:
  /// How things stood when a turn began.
  struct Start {
    std::vector<Symbolic> registers;
    PathBuilder::PrivateValues private_values;
    EventSet reservation;
    size_t events = 0;
    size_t forks = 0;
    size_t known_tests = 0;
    size_t spurious_failures = 0;
  };

  [[nodiscard]] Start now() const;
  bool is_idle();
  void end_if_infeasible(int line);
  TermId changed_values();
  [[nodiscard]] bool keeps_dependencies_of(const std::vector<Symbolic>& registers) const;
  [[nodiscard]] bool tested_a_counter() const;
  [[nodiscard]] bool failed_spuriously() const { return out_.spurious_failures > start_.spurious_failures; }
  void end_idle_turn(int line);
  void count_turn(int line, bool has_forked);

  PathBuilder& out_;
  const RegisterSet& live_;
  Start start_;
  Polls polls_;
  /// The registers at the start of each turn since a value last changed.
  std::vector<std::vector<Symbolic>> with_these_values_;
  bool is_renewal_ = false;  ///< of the turn that ended last
  int counted_ = 0;
  int idle_ = 0;
};

}  // namespace weakspot::model
