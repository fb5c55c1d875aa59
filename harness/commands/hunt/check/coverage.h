// How much of a user's model the checker has understood. Its rules come from the model's text, which can be written in
// many ways, so this asks both about short cycles.
#pragma once

#include "harness/commands/hunt/check/rules.h"

namespace weakspot::hunt {

/// The name of a cycle of two threads that the model forbids and the checker accepts. Nothing if it finds none.
std::string cycle_missed_by(const Rules& rules, const model::Model& model, const generator::Forms& forms);

}  // namespace weakspot::hunt
