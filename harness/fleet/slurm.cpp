// A job for each node, so that a busy one holds up no other. srun carries the files there and the records back, which
// is why no shared file system is needed.
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <random>

#include "harness/fleet/launcher.h"
#include "harness/os/programs.h"
#include "harness/text/error.h"
#include "harness/text/strings.h"

namespace weakspot::fleet {
namespace {

bool has_any(const std::string& text, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts, [&](std::string_view part) { return text.find(part) != std::string::npos; });
}

/// Inside a job, as under scrontab, srun would make steps of that job and not jobs of its own.
os::Command outside_any_job() {
  os::Command command{"env"};
  if (std::getenv("SLURM_JOB_ID") == nullptr) return command;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    const std::string name(*variable, std::strcspn(*variable, "="));
    if (name.starts_with("SLURM_") && !name.starts_with("SLURM_CONF")) command.insert(command.end(), {"-u", name});
  }
  return command;
}

/// What follows " KEY=" in a line of scontrol's.
std::string field_of(const std::string& line, const std::string& key) {
  const size_t at = (" " + line).find(" " + key + "=");
  if (at == std::string::npos) return {};
  std::string_view rest = std::string_view(line).substr(at + key.size() + 1);
  return std::string(take_until(rest, ' '));
}

/// By node, the CPUs that jobs can have. Since 22.05 Slurm tells those from the ones that it keeps for the system.
std::map<std::string, uint64_t> cpus_for_jobs() {
  std::map<std::string, uint64_t> cpus;
  for (const std::string& line : split(os::output_of({"scontrol", "--all", "--oneliner", "show", "nodes"}), '\n')) {
    const std::string effective = field_of(line, "CPUEfctv");
    const std::string count = effective.empty() ? field_of(line, "CPUTot") : effective;
    cpus[field_of(line, "NodeName")] = std::strtoull(count.c_str(), nullptr, 10);
  }
  return cpus;
}

class Slurm : public Launcher {
 public:
  Slurm(std::string partition, std::string node_list, std::vector<std::string> options)
      : partition_(std::move(partition)), node_list_(std::move(node_list)), options_(std::move(options)) {}

  std::vector<Node> nodes() override {
    std::map<std::string, std::string> why_down;
    os::Command query{"sinfo", "--noheader", "--Node", "--format=%N|%P|%B|%T|%E"};
    if (!partition_.empty()) query.push_back("--partition=" + partition_);
    if (!node_list_.empty()) {
      query.push_back("--nodes=" + node_list_);
      // sinfo passes over a name that it does not know.
      for (const std::string& name : split(os::output_of({"scontrol", "show", "hostnames", node_list_}), '\n')) {
        why_down[name] = "Slurm has no such node";
      }
    }
    std::map<std::string, uint64_t> cpus = cpus_for_jobs();
    for (const std::string& line : split(os::output_of(query), '\n')) {
      std::string_view rest = line;
      const auto next = [&] { return std::string(take_until(rest, '|')); };
      const auto [node, partition, most_cpus, state] = std::array{next(), next(), next(), next()};
      if (state.empty()) continue;
      if (const bool is_default = partition.ends_with('*'); is_default || !seats_.contains(node)) {
        const uint64_t most = std::strtoull(most_cpus.c_str(), nullptr, 10);  // 0 for UNLIMITED
        seats_[node] = {partition.substr(0, partition.size() - (is_default ? 1 : 0)),
                        most > 0 ? std::min(most, cpus[node]) : cpus[node]};
      }
      const bool is_down =
          has_any(state, {"down", "drain", "fail", "future", "inval", "*"}) && !has_any(state, {"power"});
      why_down[node] = is_down ? fmt::format("Slurm has it as {} ({})", state, rest) : "";
    }
    if (seats_.empty()) fail<UsageError>("Slurm has no node in '{}'", trim(partition_ + " " + node_list_));
    std::vector<Node> all;
    all.reserve(why_down.size());
    for (const auto& [name, why] : why_down) all.push_back({name, why});
    return all;
  }

  /// --exclusive gives the job the whole node, but its one task only the CPUs that the task asks for.
  std::vector<Launch> launches(const std::vector<std::string>& nodes, const std::vector<std::string>& script,
                               std::chrono::seconds time) override {
    std::vector<Launch> all;
    for (const std::string& node : nodes) {
      const auto& [partition, cpus] = seats_.at(node);
      os::Command command = outside_any_job();
      command.insert(command.end(), {"srun", "--quiet", "--job-name=" + job_name_, "--chdir=/tmp"});
      command.insert(command.end(), {"--partition=" + partition, "--nodelist=" + node, "--nodes=1", "--exclusive"});
      command.insert(command.end(), {"--ntasks=1", fmt::format("--cpus-per-task={}", cpus)});
      command.push_back(fmt::format("--time={}", time.count() / 60 + 2));
      command.push_back(fmt::format("--immediate={}", std::max<int64_t>(2, time.count() * 9 / 10)));
      command.insert(command.end(), options_.begin(), options_.end());
      command.insert(command.end(), script.begin(), script.end());
      all.push_back({{node}, command});
    }
    return all;
  }

  [[nodiscard]] bool queues() const override { return true; }

  [[nodiscard]] reports::Cause cause_of(const std::string& complaints) const override {
    if (has_any(complaints,
                {"not available (down", "Communication connection failure", "Node failure", "node failure"})) {
      return reports::Cause::down;
    }
    return has_any(complaints, {"nodes are busy", "Immediate execution impossible", "began after the deadline"})
               ? reports::Cause::busy
               : reports::Cause::failed;
  }

  bool cancel() override {
    os::output_of({"scancel", "--name=" + job_name_, fmt::format("--user={}", getuid())});
    return true;
  }

 private:
  struct Seat {
    std::string partition;
    uint64_t cpus = 0;
  };

  std::string partition_, node_list_;
  std::vector<std::string> options_;
  std::string job_name_ = fmt::format("weakspot-{:08x}", std::random_device()());
  std::map<std::string, Seat> seats_;  ///< by node
};

}  // namespace

std::unique_ptr<Launcher> on_slurm(const std::string& partition, const std::string& node_list,
                                   const std::vector<std::string>& options) {
  check_options(options, "srun", {"-l", "--label", "-o", "--output", "-i", "--input", "--pty"});
  return std::make_unique<Slurm>(partition, node_list, options);
}

}  // namespace weakspot::fleet
