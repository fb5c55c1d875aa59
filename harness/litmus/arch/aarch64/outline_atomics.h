// The functions that compilers call in place of an atomic update, such as __aarch64_ldadd4_acq_rel.
//
// Each stands for the LSE instruction in its name. On a CPU without LSE it is a loop of exclusives with the same
// orders.
#pragma once

#include "harness/litmus/arch/compiler_output.h"

namespace weakspot::arch::aarch64 {

extern const std::array<OutlineAtomics, 2> outline_atomics;

}  // namespace weakspot::arch::aarch64
