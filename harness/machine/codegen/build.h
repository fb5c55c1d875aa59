// Compiles tests, many to a compiler call.
#pragma once

#include <chrono>
#include <span>

#include "harness/base/os/programs.h"
#include "harness/machine/codegen/cache.h"
#include "harness/machine/codegen/compiled_test.h"
#include "harness/machine/codegen/toolchain.h"

namespace weakspot::codegen {

struct Built {
  CompiledTest code;
  std::string failure;          ///< with the compiler's message; empty if it was built
  bool was_stopped = false;     ///< by `should_stop`, through no fault of its own
  bool is_unsupported = false;  ///< the assembler lacks one of its instructions, or the linker a library
};

struct BuildLimits {
  size_t at_once = 1;
  std::chrono::steady_clock::duration timeout = std::chrono::minutes(2);  ///< with one compiler call
  os::ShouldStop should_stop = os::never;
};

/// Which forms of each body to compile. See harness/litmus/lang/gaps.h.
enum class BodyForms : bool { only_tight, both };

/// A result for each test. One that the compiler rejects does not take the others down with it.
std::vector<Built> build(std::span<const litmus::Test* const> tests, const Toolchain& toolchain, Cache& cache,
                         const BuildLimits& limits, BodyForms forms = BodyForms::both);

/// One test, by way of the user's cache. Throws with the compiler's message.
CompiledTest build_one(const litmus::Test& test, const Toolchain& toolchain,
                       const os::ShouldStop& should_stop = os::never);

}  // namespace weakspot::codegen
