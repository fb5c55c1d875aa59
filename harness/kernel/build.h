// Compiles tests into kernels, many to a compiler call.
#pragma once

#include <chrono>
#include <span>

#include "harness/kernel/cache.h"
#include "harness/kernel/kernel.h"
#include "harness/kernel/toolchain.h"

namespace weakspot::kernel {

struct Built {
  Kernel kernel;
  std::string failure;       ///< with the compiler's message; empty if there is a kernel
  bool was_stopped = false;  ///< by `should_stop`, through no fault of its own
};

struct BuildLimits {
  size_t at_once = 1;
  std::chrono::steady_clock::duration patience = std::chrono::minutes(2);  ///< with one compiler call
  std::function<bool()> should_stop = [] { return false; };
};

/// A result for each test. One that the compiler rejects does not take the others down with it.
std::vector<Built> build(std::span<const litmus::Test* const> tests, const Toolchain& toolchain, Cache& cache,
                         const BuildLimits& limits);

}  // namespace weakspot::kernel
