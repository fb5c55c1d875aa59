// Whether this machine is virtual.
#pragma once

#include <filesystem>
#include <string>

namespace weakspot::os {

/// What an x86 hypervisor calls itself in CPUID, as in "KVM". QEMU's emulator is "TCG".
std::string hypervisor_in_cpuid();

/// ARM and Power have no such instruction, so this goes by the firmware's tables and the device tree, as far as any
/// user may read them. Tests pass a `root` with their own proc and sys.
std::string hypervisor_in_firmware(const std::filesystem::path& root = "/");

}  // namespace weakspot::os
