#include "harness/commands/fleet/slurm_config.h"

#include <algorithm>
#include <sstream>

#include "harness/base/os/programs.h"
#include "harness/base/text/strings.h"

namespace weakspot::fleet {
namespace {

/// What follows " KEY=" in a line of scontrol's.
std::string field_of(const std::string& line, const std::string& key) {
  const size_t at = (" " + line).find(" " + key + "=");
  if (at == std::string::npos) return {};
  std::string_view rest = std::string_view(line).substr(at + key.size() + 1);
  return std::string(take_until(rest, ' '));
}

/// 0 for UNLIMITED, and for a field that this version of Slurm lacks.
uint64_t number_of(const std::string& line, const std::string& key) {
  return std::strtoull(field_of(line, key).c_str(), nullptr, 10);
}

std::map<std::string, std::string> lines_by(const std::string& key, const std::string& entities) {
  std::map<std::string, std::string> lines;
  for (const std::string& line : split(os::output_of({"scontrol", "--all", "--oneliner", "show", entities}), '\n')) {
    lines[field_of(line, key)] = line;
  }
  return lines;
}

}  // namespace

std::optional<std::chrono::minutes> parse_slurm_time(std::string_view text) {
  if (text.empty() || text.find_first_not_of("0123456789:-") != std::string_view::npos) return std::nullopt;
  const auto number = [&](char end) {
    return std::chrono::seconds(std::strtoul(std::string(take_until(text, end)).c_str(), nullptr, 10));
  };
  const bool has_days = text.find('-') != std::string_view::npos;
  std::chrono::seconds time = has_days ? 86'400 * number('-') : std::chrono::seconds();
  // The rest starts with hours, unless it is MINUTES or MINUTES:SECONDS.
  for (int unit = has_days || std::ranges::count(text, ':') == 2 ? 3600 : 60; !text.empty(); unit /= 60) {
    time += unit * number(':');
  }
  if (time.count() <= 0) return std::nullopt;
  return std::chrono::ceil<std::chrono::minutes>(time);
}

SlurmConfig::SlurmConfig()
    : nodes_(lines_by("NodeName", "nodes")), partitions_(lines_by("PartitionName", "partitions")) {}

JobLimits SlurmConfig::limits(const std::string& node, const std::string& partition, uint64_t most_cpus) const {
  const std::string of_node = nodes_.contains(node) ? nodes_.at(node) : "";
  const std::string of_partition = partitions_.contains(partition) ? partitions_.at(partition) : "";
  // Since 22.05 Slurm tells the CPUs that jobs can have from those that it keeps for the system.
  const uint64_t effective = number_of(of_node, "CPUEfctv");
  const uint64_t all = effective > 0 ? effective : number_of(of_node, "CPUTot");
  const uint64_t sockets = number_of(of_node, "Sockets");
  uint64_t cpus = all;
  for (const uint64_t most :
       {most_cpus, number_of(of_partition, "MaxCPUsPerNode"), sockets * number_of(of_partition, "MaxCPUsPerSocket")}) {
    if (most > 0) cpus = std::min(cpus, most);
  }
  // A job gets whole cores, and all their CPUs count against the limit.
  const uint64_t cores = sockets * number_of(of_node, "CoresPerSocket");
  const uint64_t per_core = cores > 0 ? number_of(of_node, "CPUTot") / cores : 0;
  if (cpus < all && per_core > 1 && cpus > per_core) cpus -= cpus % per_core;
  const std::string state = field_of(of_partition, "State");
  return {.partition = partition,
          .is_up = state.empty() || state == "UP",
          .cpus = cpus,
          .cpus_of_node = number_of(of_node, "CPUTot"),
          .is_whole_node = cpus == all,
          .time = parse_slurm_time(field_of(of_partition, "MaxTime"))};
}

std::optional<size_t> srun_ports() {
  for (const std::string& line : split(os::ask({"scontrol", "show", "config"}).output, '\n')) {
    if (!line.starts_with("SrunPortRange")) continue;
    size_t first = 0;
    size_t last = 0;
    char dash = 0;
    std::istringstream(line.substr(line.find('=') + 1)) >> first >> dash >> last;
    if (last > first) return last - first + 1;
  }
  return std::nullopt;
}

}  // namespace weakspot::fleet
