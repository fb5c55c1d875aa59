// A clush for each few dozen nodes.
#include <algorithm>

#include "harness/base/text/error.h"
#include "harness/base/text/strings.h"
#include "harness/commands/fleet/launcher.h"
#include "harness/commands/fleet/payload.h"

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

  /// A clush takes about 20 MB, and holds a copy of its input for each node until that has read it all.
  [[nodiscard]] Capacity capacity(std::optional<size_t> fanout, size_t payload_bytes) const override {
    const size_t nodes = fanout.value_or(default_fanout);
    const size_t scale = std::max(nodes, default_fanout);
    const size_t loading = std::max<size_t>(2, scale * 1'000'000 / payload_bytes);
    const size_t per_command = std::min<size_t>(loading / 2, 32);
    // Half of the commands are for the nodes that take the place of those that are down.
    const size_t commands = std::max(default_fanout / 16, fanout ? 2 * (nodes / per_command + 1) : 0);
    return {std::min(nodes, commands * per_command), per_command, commands, loading};
  }

  [[nodiscard]] os::Command command(const std::vector<std::string>& nodes, const os::Command& script,
                                    std::chrono::seconds time) const override {
    // Before 1.9.2 clush buffers its output, and one node that hangs would cost the others their last records.
    os::Command command{"env", "PYTHONUNBUFFERED=1", "clush", "--color=never"};
    command.push_back(fmt::format("--fanout={}", std::min<size_t>(nodes.size(), 128)));
    command.push_back(fmt::format("--connect_timeout={}", std::clamp<int64_t>(time.count() / 2, 1, 30)));
    for (const std::string& node : nodes) command.insert(command.end(), {"-w", node});
    command.insert(command.end(), options_.begin(), options_.end());
    command.push_back(shell_line(script));
    return command;
  }

  [[nodiscard]] bool labels_lines() const override { return true; }
  [[nodiscard]] bool queues() const override { return false; }

  /// 255 is ssh's own failure.
  [[nodiscard]] reports::Cause cause_of(const std::string& complaints) const override {
    const bool was_refused =
        complaints.find("Permission denied") != std::string::npos || complaints.find("Host key") != std::string::npos;
    return !was_refused && complaints.ends_with("exit code 255") ? reports::Cause::down : reports::Cause::failed;
  }

  /// ssh passes no signal on, so this takes a second connection. A node that it misses ends when the first one closes.
  void cancel(const std::vector<std::string>& running, const os::ShouldStop& is_over) override {
    if (running.empty()) return;
    const std::chrono::minutes timeout{10};
    os::run_programs({command(running, node_stop_command(sweep_name()), timeout)}, 1, timeout, is_over);
  }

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
