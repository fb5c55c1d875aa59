// The table of architectures, and the one that this program is built for.
#pragma once

#include "harness/litmus/arch/aarch64/aarch64.h"
#include "harness/litmus/arch/power/power.h"
#include "harness/litmus/arch/primitives.h"
#include "harness/litmus/arch/riscv/riscv.h"
#include "harness/litmus/arch/x86/x86.h"

#ifndef WEAKSPOT_HOST
#error "weakspot does not run on this architecture; docs/limits.md lists those that it does"
#endif

namespace weakspot::arch {

inline constexpr std::array architectures{&x86::architecture, &aarch64::architecture, &power::architecture,
                                          &riscv::architecture};

inline constexpr const Architecture& host = WEAKSPOT_HOST::architecture;

}  // namespace weakspot::arch

// The host's folder has a cpu.h, which adds these:
//
//   has_feature  whether the CPU has an optional feature that an instruction names
//   options      those of primitives.h that this process may use
namespace weakspot::cpu {

constexpr size_t line_bytes = CPU_LINE_BYTES;
constexpr size_t apart = CPU_APART;

}  // namespace weakspot::cpu
