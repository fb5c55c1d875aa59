// 64-bit Power, little-endian.
#pragma once

#include "harness/litmus/arch/architecture.h"

#if defined(__powerpc64__) && defined(__LITTLE_ENDIAN__)
#define WEAKSPOT_HOST power
#include "harness/litmus/arch/power/cpu.h"
#endif

namespace weakspot::arch::power {

extern const Architecture architecture;
extern const CompilerOutput compiler_output;

}  // namespace weakspot::arch::power
