// The machine code of each row of this architecture's templates/forms.s. It is assembled with weakspot itself, so a
// long program needs no compiler.
#pragma once

#include <string_view>

#include "harness/commands/generator/forms.h"

namespace weakspot::hunt {

std::string_view code_of(const generator::Snippet& snippet);

}  // namespace weakspot::hunt
