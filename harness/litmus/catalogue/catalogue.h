// The tests that are built into the program, from tests-litmus/.
#pragma once

#include <vector>

#include "harness/base/text/source.h"

namespace weakspot::catalogue {

/// Each under its name in the catalogue, such as SB+rlx or x86_64/SB. The C tests come first.
const std::vector<Source>& sources();

}  // namespace weakspot::catalogue
