// x86-64. Its two dialects both run as 64-bit code.
#pragma once

#include "harness/litmus/arch/architecture.h"

#if defined(__x86_64__)
#define WEAKSPOT_HOST x86
#include "harness/litmus/arch/x86/cpu.h"
#endif

namespace weakspot::arch::x86 {

extern const Architecture architecture;
extern const CompilerOutput compiler_output;

}  // namespace weakspot::arch::x86
