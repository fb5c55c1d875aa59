// Reads herd's .litmus format.
#pragma once

#include "harness/base/text/source.h"
#include "harness/litmus/test.h"

namespace weakspot::litmus {

using Dialects = std::span<const Dialect* const>;

/// In whichever of `dialects` its header names. Throws an Error with the position of the first fault.
Test parse(const Source& source, Dialects dialects, Unnamed unnamed);

struct Heading {
  std::string dialect;
  std::string name;
};

/// What the first line says, or as much of it as there is: a test that cannot be read still needs a name.
Heading read_heading(const Source& source);

}  // namespace weakspot::litmus
