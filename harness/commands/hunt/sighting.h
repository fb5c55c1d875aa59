// One violation that the hunt has seen, or a rejected run that the model did not confirm.
#pragma once

#include <set>

#include "harness/commands/hunt/context.h"
#include "harness/commands/hunt/programs/program_workers.h"

namespace weakspot::hunt {

struct Sighting {
  std::set<std::string> suspects;  ///< see suspects_of
  size_t operations = 0;           ///< of its simplest test
  /// As .litmus text, the simplest first. The last is the one that was seen, and the others may never show.
  std::vector<std::string> tests;
  reports::TestRecord record;  ///< of the last
  std::optional<Rejection> rejection;
};

/// Cuts a rejected run down. Unless the model then forbids it, its record is `unjudged`, and it is no violation.
Sighting examine(const Rejection& rejection, const ProgramJob& job, const Context& context);

/// Of a cycle's test with this text and this record, which has a violation.
Sighting examine(const generator::Program& cycle, const std::string& text, const reports::TestRecord& record,
                 const Context& context);

}  // namespace weakspot::hunt
