// Changes that make a small program easier to read, and leave its meaning as it is.
#pragma once

#include "harness/commands/hunt/check/rules.h"

namespace weakspot::hunt {

/// The result has no empty thread, and no source that nothing depends on. Accesses that overlap have a location to
/// themselves, and a cell's values are 1, 2, 3 and so on.
generator::Program tidied(generator::Program program, const Rules& rules);

/// Takes these bytes out of the program's outcome.
void forget_final(generator::Program& program, litmus::ByteRange bytes);

}  // namespace weakspot::hunt
