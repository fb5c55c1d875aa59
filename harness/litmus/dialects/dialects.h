// The dialects of all languages and architectures together, and so the way to read any test.
#pragma once

#include <vector>

#include "harness/litmus/parse/parse.h"

namespace weakspot::dialects {

const std::vector<const litmus::Dialect*>& all();

/// Each once, however many dialects share it.
std::vector<const litmus::Semantics*> all_semantics();

/// Throws an Error with the position of the first fault.
litmus::Test parse(const Source& source, litmus::Unnamed unnamed = litmus::Unnamed::shown);

}  // namespace weakspot::dialects
