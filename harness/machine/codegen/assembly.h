// Writes an assembly test's threads: the instructions as written, between a prologue and an epilogue from a template.
#pragma once

#include "harness/litmus/lang/language.h"

namespace weakspot::codegen {

extern const lang::Language assembly_language;

}  // namespace weakspot::codegen
