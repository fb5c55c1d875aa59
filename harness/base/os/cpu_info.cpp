#include "harness/base/os/cpu_info.h"

#include <fmt/format.h>

#include <fstream>

#include "harness/base/os/arm_cores.h"
#include "harness/base/text/strings.h"

namespace weakspot::os {

CpuInfo::CpuInfo(const std::filesystem::path& root) {
  std::ifstream file(root / "proc/cpuinfo");
  uint64_t implementer = 0;  // each CPU lists it before its part
  for (std::string line; std::getline(file, line);) {
    const size_t colon = line.find(':');
    if (colon == std::string::npos) continue;
    const std::string key(trim(line.substr(0, colon)));
    const std::string value(trim(line.substr(colon + 1)));
    values_[key].insert(value);
    if (key == "CPU implementer") implementer = std::strtoull(value.c_str(), nullptr, 16);
    if (key == "CPU part") arm_cores_.insert(arm_core_name(implementer, std::strtoull(value.c_str(), nullptr, 16)));
  }
}

std::string CpuInfo::operator[](const std::string& key) const {
  const auto found = values_.find(key);
  return found == values_.end() ? "" : join({found->second.begin(), found->second.end()}, ", ");
}

std::string CpuInfo::stepping() const {
  const CpuInfo& info = *this;
  if (!info["stepping"].empty()) {
    return fmt::format("family {} model {} stepping {}", info["cpu family"], info["model"], info["stepping"]);
  }
  if (arm_cores_.empty()) return info["revision"];
  return fmt::format("implementer {} part {} variant {} revision {}", info["CPU implementer"], info["CPU part"],
                     info["CPU variant"], info["CPU revision"]);
}

std::string CpuInfo::arm_model() const { return join({arm_cores_.begin(), arm_cores_.end()}, " and "); }

}  // namespace weakspot::os
