// Reads what stands between a test's name and its first declaration.
#pragma once

#include "harness/litmus/parse/test_builder.h"

namespace weakspot::litmus {

/// That is a description, lines of Key=value, lines that start with #, and prose. herd passes over anything there.
/// This refuses a line that may be a declaration, which would be lost.
void read_notes(TestBuilder& builder);

}  // namespace weakspot::litmus
