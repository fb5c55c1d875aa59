// The user-mode emulator that this process runs under.
#pragma once

#include "harness/base/os/programs.h"

namespace weakspot::os {

/// What goes in front of a program to run it as this one was run, such as `qemu-aarch64 -L /usr/aarch64-linux-gnu`.
/// Empty on the machine itself.
Command emulator_command();

}  // namespace weakspot::os
