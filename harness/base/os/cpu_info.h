// What /proc/cpuinfo says of the CPUs.
#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>

namespace weakspot::os {

class CpuInfo {
 public:
  /// Tests pass a `root` with their own proc.
  explicit CpuInfo(const std::filesystem::path& root = "/");

  /// Every value that some CPU has: one with other microcode than the rest is worth knowing of.
  std::string operator[](const std::string& key) const;
  [[nodiscard]] std::string stepping() const;
  /// As in "Arm Cortex-A55 and Arm Cortex-A76". Linux gives ARM cores only numbers. Empty on other machines.
  [[nodiscard]] std::string arm_model() const;

 private:
  std::map<std::string, std::set<std::string>> values_;
  std::set<std::string> arm_cores_;
};

}  // namespace weakspot::os
