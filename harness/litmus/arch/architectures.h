// The table of architectures, and the one that this program is built for.
#pragma once

#include "harness/litmus/arch/aarch64/aarch64.h"
#include "harness/litmus/arch/power/power.h"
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

// The host's folder has a cpu.h, which gives the runner these:
//
//   line_bytes         the size of a cache line
//   has_feature        whether the CPU has an optional feature that an instruction names
//   ticks              a counter that runs at a steady rate
//   relax              the hint for a spin loop
//   full_fence         orders everything before it with everything after it, as seen from any CPU
//   store_fence        holds later stores back, and not later loads
//   flush              sends a line to memory
//   stream             a store that bypasses the cache, where the architecture has one
//   clear_reservation  makes the next store-exclusive fail unless a load-exclusive comes first
namespace weakspot::cpu {

/// The distance that keeps two variables from disturbing each other. Prefetchers fetch lines in pairs.
constexpr size_t apart = 2 * line_bytes;

}  // namespace weakspot::cpu
