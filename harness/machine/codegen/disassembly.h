// The instructions of a compiled test as they run, by way of objdump.
#pragma once

#include "harness/base/os/programs.h"
#include "harness/machine/codegen/compiled_test.h"
#include "harness/machine/codegen/toolchain.h"

namespace weakspot::codegen {

/// A listing for each thread. Throws if there is no objdump for the toolchain's architecture.
std::vector<std::string> disassemble(const CompiledTest& code, size_t threads, const Toolchain& toolchain,
                                     const os::ShouldStop& should_stop = os::never);

}  // namespace weakspot::codegen
