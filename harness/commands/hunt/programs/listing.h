// A long program and the outcome of one run, for people to read.
#pragma once

#include "harness/commands/generator/program.h"

namespace weakspot::hunt {

/// `replay` is the command that runs it again.
std::string listing_of(const generator::Program& program, const std::string& replay);

}  // namespace weakspot::hunt
