// Whether this machine can run a test.
#pragma once

#include <string>

#include "harness/litmus/test.h"

namespace weakspot::codegen {

bool is_for_this_architecture(const litmus::Test& test);

/// The reason, or nothing if it can run here.
std::string why_not_runnable(const litmus::Test& test);

}  // namespace weakspot::codegen
