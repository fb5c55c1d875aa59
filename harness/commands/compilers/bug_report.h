// The small source file that shows a violation to a compiler's authors.
#pragma once

#include "harness/commands/compilers/judge.h"

namespace weakspot::compilers {

/// It has each piece as it was compiled, in the language of the first toolchain.
std::string bug_report(const SourceTest& source, const Toolchains& toolchains, const lift::Variant& variant,
                       const litmus::State& state);

}  // namespace weakspot::compilers
