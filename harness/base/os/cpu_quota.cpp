#include "harness/base/os/cpu_quota.h"

#include <algorithm>
#include <sstream>

#include "harness/base/os/system_files.h"

namespace weakspot::os {
namespace {

namespace fs = std::filesystem;

/// With no quota, v2 says "max" and v1 says -1.
std::optional<double> quota_of(const fs::path& group) {
  std::string text = first_line(group / "cpu.max");
  if (text.empty()) text = first_line(group / "cpu.cfs_quota_us") + " " + first_line(group / "cpu.cfs_period_us");
  double quota = 0;
  double period = 0;
  std::istringstream(text) >> quota >> period;
  return quota > 0 && period > 0 ? std::optional(quota / period) : std::nullopt;
}

}  // namespace

std::optional<double> cpu_quota(const fs::path& root) {
  std::optional<double> least;
  std::ifstream memberships(root / "proc/self/cgroup");
  for (std::string line; std::getline(memberships, line);) {
    std::string_view path = line;  // ID:CONTROLLERS:PATH, with no controllers under v2
    take_until(path, ':');
    const std::vector<std::string> controllers = split(take_until(path, ':'), ',');
    if (!controllers.empty() && std::ranges::count(controllers, "cpu") == 0) continue;
    const fs::path mount = root / (controllers.empty() ? "sys/fs/cgroup" : "sys/fs/cgroup/cpu");
    // A container may have its own group mounted at the top, while the path is still the host's.
    for (fs::path group = fs::path(path).relative_path();; group = group.parent_path()) {
      if (const auto quota = quota_of(mount / group)) least = std::min(*quota, least.value_or(*quota));
      if (group.empty()) break;
    }
  }
  return least;
}

}  // namespace weakspot::os
