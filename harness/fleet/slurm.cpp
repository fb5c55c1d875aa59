// A job for each node, so that a busy one holds up no other. srun carries the files there and the records back, which
// is why no shared file system is needed.
#include <unistd.h>

#include <algorithm>
#include <map>
#include <random>

#include "harness/fleet/launcher.h"
#include "harness/kernel/process.h"
#include "harness/text/error.h"
#include "harness/text/strings.h"

namespace weakspot::fleet {
namespace {

bool has_any(const std::string& text, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts, [&](std::string_view part) { return text.find(part) != std::string::npos; });
}

class Slurm : public Launcher {
 public:
  Slurm(std::string partition, std::string node_list, std::vector<std::string> options)
      : partition_(std::move(partition)), node_list_(std::move(node_list)), options_(std::move(options)) {}

  std::vector<Node> nodes() override {
    std::map<std::string, std::string> why_down;
    std::vector<std::string> query{"sinfo", "--noheader", "--Node", "--format=%N|%P|%T|%E"};
    if (!partition_.empty()) query.push_back("--partition=" + partition_);
    if (!node_list_.empty()) {
      query.push_back("--nodes=" + node_list_);
      // sinfo passes over a name that it does not know.
      for (const std::string& name : split(kernel::output_of({"scontrol", "show", "hostnames", node_list_}), '\n')) {
        why_down[name] = "Slurm has no such node";
      }
    }
    for (const std::string& line : split(kernel::output_of(query), '\n')) {
      const std::vector<std::string> fields = split(line, '|');
      if (fields.size() < 4) continue;
      const bool is_default = fields[1].ends_with('*');
      if (is_default || !partitions_.contains(fields[0])) {
        partitions_[fields[0]] = fields[1].substr(0, fields[1].size() - (is_default ? 1 : 0));
      }
      const bool is_down =
          has_any(fields[2], {"down", "drain", "fail", "future", "inval", "*"}) && !has_any(fields[2], {"power"});
      why_down[fields[0]] = is_down ? fmt::format("Slurm has it as {} ({})", fields[2], fields[3]) : "";
    }
    if (partitions_.empty()) fail<UsageError>("Slurm has no node in '{}'", trim(partition_ + " " + node_list_));
    std::vector<Node> all;
    all.reserve(why_down.size());
    for (const auto& [name, why] : why_down) all.push_back({name, why});
    return all;
  }

  std::vector<Launch> launches(const std::vector<std::string>& nodes, const std::vector<std::string>& script,
                               std::chrono::seconds time) override {
    std::vector<Launch> all;
    for (const std::string& node : nodes) {
      std::vector<std::string> command{"srun",
                                       "--job-name=" + job_name_,
                                       "--partition=" + partitions_.at(node),
                                       "--nodelist=" + node,
                                       "--nodes=1",
                                       "--ntasks=1",
                                       "--exclusive",
                                       "--cpu-bind=none",
                                       "--chdir=/tmp",
                                       "--quiet",
                                       fmt::format("--time={}", time.count() / 60 + 2),
                                       fmt::format("--immediate={}", std::max<int64_t>(2, time.count() * 9 / 10))};
      command.insert(command.end(), options_.begin(), options_.end());
      command.insert(command.end(), script.begin(), script.end());
      all.push_back({{node}, command});
    }
    // Inside a job, as under scrontab, srun would make steps of that job and not jobs of its own.
    std::vector<std::string> inherited;
    for (char** variable = environ; *variable != nullptr; ++variable) inherited.push_back(split(*variable, '=').at(0));
    for (const std::string& name : inherited) {
      if (std::ranges::count(inherited, "SLURM_JOB_ID") > 0 && name.starts_with("SLURM_") &&
          !name.starts_with("SLURM_CONF")) {
        unsetenv(name.c_str());
      }
    }
    return all;
  }

  [[nodiscard]] bool queues() const override { return true; }

  [[nodiscard]] reports::Cause cause_of(const std::string& complaints) const override {
    if (has_any(complaints,
                {"not available (down", "Communication connection failure", "Node failure", "node failure"})) {
      return reports::Cause::down;
    }
    return complaints.empty() ||
                   has_any(complaints, {"nodes are busy", "Immediate execution impossible", "began after the deadline"})
               ? reports::Cause::busy
               : reports::Cause::failed;
  }

  bool cancel() override {
    kernel::output_of({"scancel", "--name=" + job_name_, fmt::format("--user={}", getuid())});
    return true;
  }

 private:
  std::string partition_, node_list_;
  std::vector<std::string> options_;
  std::string job_name_ = fmt::format("weakspot-{:08x}", std::random_device()());
  std::map<std::string, std::string> partitions_;  ///< by node
};

}  // namespace

std::unique_ptr<Launcher> on_slurm(const std::string& partition, const std::string& node_list,
                                   const std::vector<std::string>& options) {
  return std::make_unique<Slurm>(partition, node_list, options);
}

}  // namespace weakspot::fleet
