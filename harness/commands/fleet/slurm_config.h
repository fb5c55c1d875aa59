// What Slurm's configuration lets a job have.
#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace weakspot::fleet {

/// As in 90, 1:30:00 or 2-12, rounded up. Nothing for UNLIMITED, or for what is no time.
std::optional<std::chrono::minutes> parse_slurm_time(std::string_view text);

/// For a job on one node.
struct JobLimits {
  std::string partition;
  bool is_up = true;  ///< the partition
  uint64_t cpus = 0;
  uint64_t cpus_of_node = 0;  ///< as Slurm counts them
  bool is_whole_node = true;
  std::optional<std::chrono::minutes> time;
};

/// Asks scontrol.
class SlurmConfig {
 public:
  SlurmConfig();

  /// `most_cpus` is what sinfo gives as the partition's MaxCPUsPerNode, or 0.
  [[nodiscard]] JobLimits limits(const std::string& node, const std::string& partition, uint64_t most_cpus) const;

 private:
  // scontrol's line for each, by name.
  std::map<std::string, std::string> nodes_;
  std::map<std::string, std::string> partitions_;
};

/// How many ports the site lets srun listen on, if it says.
std::optional<size_t> srun_ports();

}  // namespace weakspot::fleet
