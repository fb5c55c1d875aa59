// The CPU time that a container or a service may use.
#pragma once

#include <filesystem>
#include <optional>

namespace weakspot::os {

/// In CPUs: the least that this process's cgroup or one above it allows, under cgroup v1 or v2. Tests pass a `root`
/// with their own proc and sys.
std::optional<double> cpu_quota(const std::filesystem::path& root = "/");

}  // namespace weakspot::os
