// From a run that has been cut down to the simplest test of the same fault, and the name of that fault.
#pragma once

#include <set>

#include "harness/commands/hunt/check/rules.h"

namespace weakspot::hunt {

/// The result breaks no rule that `program` does not, but no machine has shown its outcome yet. It has plainer
/// instructions, and initial and final values in place of the accesses that only set or watch a location.
generator::Program simplified(generator::Program program, const Rules& rules);

/// What the machine may have got wrong, in a program that the checker rejects. It would pass without any one of these.
std::set<std::string> suspects_of(const generator::Program& program, const Rules& rules);

}  // namespace weakspot::hunt
