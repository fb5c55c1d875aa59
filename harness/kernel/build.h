// Compiles tests into kernels, many to a compiler call.
#pragma once

#include <chrono>
#include <span>

#include "harness/kernel/cache.h"
#include "harness/kernel/kernel.h"
#include "harness/kernel/toolchain.h"
#include "harness/os/programs.h"

namespace weakspot::kernel {

struct Built {
  Kernel kernel;
  std::string failure;       ///< with the compiler's message; empty if there is a kernel
  bool was_stopped = false;  ///< by `should_stop`, through no fault of its own
};

struct BuildLimits {
  size_t at_once = 1;
  std::chrono::steady_clock::duration patience = std::chrono::minutes(2);  ///< with one compiler call
  os::ShouldStop should_stop = os::never;
};

/// A result for each test. One that the compiler rejects does not take the others down with it.
std::vector<Built> build(std::span<const litmus::Test* const> tests, const Toolchain& toolchain, Cache& cache,
                         const BuildLimits& limits);

/// One test, by way of the user's cache. Throws with the compiler's message.
Kernel build_one(const litmus::Test& test, const Toolchain& toolchain, const os::ShouldStop& should_stop = os::never);

}  // namespace weakspot::kernel
