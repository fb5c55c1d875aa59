// Merges the reads of a loop that polls, so that a hundred turns take no more events than three.
//
// Two reads are merged if they are the same instruction with nothing in between, the path has put no test to the first
// that it has not put to the second, and nothing else is left of the first. The first can then always read the same
// write as the second, so one event stands for both.
#pragma once

#include "harness/model/paths/liveness.h"
#include "harness/model/paths/path_builder.h"

namespace weakspot::model {

/// The polling reads of one loop, from the time that a path enters it.
class Polls {
 public:
  /// `live` are the registers that matter at its head.
  Polls(PathBuilder& out, const RegisterSet& live);

  /// Call at the end of a turn.
  void merge();

 private:
  [[nodiscard]] bool is_repeated(size_t read) const;
  [[nodiscard]] bool mentions(TermId term, size_t read) const;
  [[nodiscard]] bool is_left_over(size_t read) const;
  void merge_with_next(size_t read);

  PathBuilder& out_;
  const RegisterSet& live_;
  size_t first_event_;
  size_t first_assumption_;
};

}  // namespace weakspot::model
