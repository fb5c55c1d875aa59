// One clush for all the nodes that have the same work.
#include <algorithm>

#include "harness/fleet/launcher.h"
#include "harness/os/programs.h"
#include "harness/text/error.h"
#include "harness/text/strings.h"

namespace weakspot::fleet {
namespace {

class Ssh : public Launcher {
 public:
  Ssh(std::string node_set, std::vector<std::string> options)
      : node_set_(std::move(node_set)), options_(std::move(options)) {}

  std::vector<Node> nodes() override {
    std::vector<Node> all;
    for (const std::string& name :
         split(as_usage([&] {
                 return os::output_of({"nodeset", "--expand", "--separator=\n", "--", node_set_});
               }),
               '\n')) {
      if (name.starts_with('-')) fail<UsageError>("ssh would take the host '{}' for an option", name);
      if (!name.empty()) all.push_back({name, ""});
    }
    if (all.empty()) fail<UsageError>("there is no node in '{}'", node_set_);
    return all;
  }

  std::vector<Launch> launches(const std::vector<std::string>& nodes, const std::vector<std::string>& script,
                               std::chrono::seconds time) override {
    std::vector<std::string> command{"clush", "--color=never", fmt::format("--fanout={}", nodes.size()),
                                     fmt::format("--connect_timeout={}", std::clamp<int64_t>(time.count() / 2, 1, 30))};
    for (const std::string& node : nodes) command.insert(command.end(), {"-w", node});
    command.insert(command.end(), options_.begin(), options_.end());
    command.insert(command.end(), script.begin(), script.end());
    return {{nodes, command, true}};
  }

  [[nodiscard]] bool queues() const override { return false; }

  /// 255 is ssh's own failure.
  [[nodiscard]] reports::Cause cause_of(const std::string& complaints) const override {
    const bool was_refused =
        complaints.find("Permission denied") != std::string::npos || complaints.find("Host key") != std::string::npos;
    return !was_refused && complaints.ends_with("exit code 255") ? reports::Cause::down : reports::Cause::failed;
  }

  /// A node's run ends when its connection does.
  bool cancel() override { return false; }

 private:
  std::string node_set_;
  std::vector<std::string> options_;
};

}  // namespace

std::unique_ptr<Launcher> over_ssh(const std::string& node_set, const std::vector<std::string>& options) {
  check_options(options, "clush", {"-b", "-B", "--dshbak", "-N", "--diff", "-n", "--nostdin"});
  return std::make_unique<Ssh>(node_set, options);
}

}  // namespace weakspot::fleet
