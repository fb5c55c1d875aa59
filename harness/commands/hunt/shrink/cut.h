// Cuts a rejected run down to the operations that matter.
//
// An operation goes only together with every read that may have taken its value. So if the model allows the run, it
// allows what is left too, and if it forbids what is left, the run was a violation. That holds whatever the checker
// says, which only steers the search.
#pragma once

#include "harness/commands/hunt/check/checker.h"

namespace weakspot::hunt {

/// By delta debugging (Zeller and Hildebrandt, 2002), until the checker would accept it without any one more operation.
generator::Program cut_down(generator::Program program, const Rules& rules);

}  // namespace weakspot::hunt
