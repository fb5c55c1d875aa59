// Gathers what a test's executions show: its states, a race, a step with no meaning, a thread that waits for ever.
//
// It unrolls the loops ever further, until no consistent execution reaches the bound, and keeps the states of every
// pass. If one of the two searches in executions/enumerate.h meets a limit, it tries the other.
#pragma once

#include "harness/model/allowed.h"
#include "harness/model/executions/enumerate.h"

namespace weakspot::model {

enum class Searches : uint8_t { both, by_location, in_program_order };

struct CollectorOptions {
  Deadline deadline = Deadline::max();
  int loop_bound = max_loop_bound;
  Searches searches = Searches::both;
  /// It goes no further if all that it lacks is executions with more than `most_retries`.
  bool accepts_few_retries = false;
  /// Of the executions that end in a wait or at the loop bound, the set needs only one each. But another thread may
  /// have failed an assert in any of them.
  bool watches_all_unfinished = false;
  /// Gets each execution, perhaps more than once, and returns whether to go on.
  Visitor watch = [](const Execution&) { return true; };
};

struct Collected {
  AllowedSet set;
  bool finishes = false;            ///< some execution does, though the filter may drop its state
  bool lacks_only_retries = false;  ///< that is why the set is incomplete
  uint64_t steps = 0;
};

/// Only without a race does it stop at a step with no meaning.
Collected collect(const litmus::Test& test, const Model& model, const CollectorOptions& options);

/// Whether the test has a plain access, and the model has races.
bool can_race(const litmus::Test& test, const Model& model);
/// The check that makes `execution` undefined, with the lines that race. Empty if it is not.
std::string why_undefined(const Model& model, const Execution& execution);
/// The threads that wait for ever, though every write has reached them, and their loops. Empty if there are none.
std::string hang_in(const Execution& execution);
/// Whether the thread has stopped only because its address was none of those that its paths tried. If so, its bytes.
std::optional<litmus::ByteRange> untried_bytes(const Execution& execution, int thread);

}  // namespace weakspot::model
