// The instructions of a kernel as they run, by way of objdump.
#pragma once

#include "harness/kernel/kernel.h"
#include "harness/kernel/toolchain.h"
#include "harness/os/programs.h"

namespace weakspot::kernel {

/// A listing for each thread. Throws if there is no objdump for the toolchain's architecture.
std::vector<std::string> disassemble(const Kernel& kernel, size_t threads, const Toolchain& toolchain,
                                     const os::ShouldStop& should_stop = os::never);

}  // namespace weakspot::kernel
