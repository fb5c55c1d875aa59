// Follows addresses through a test, to learn which locations each access may touch.
#pragma once

#include "harness/litmus/draft.h"

namespace weakspot::litmus {

/// Settles the size of each undeclared location, which locations are private, and what may hold an address. Refuses a
/// location that is accessed with two sizes.
void trace_addresses(Draft& draft);

}  // namespace weakspot::litmus
