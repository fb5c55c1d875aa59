// How a sweep reaches its nodes. Scheduling is Slurm's, and fan-out ClusterShell's.
#pragma once

#include <chrono>
#include <memory>

#include "reports/record.h"

namespace weakspot::fleet {

struct Node {
  std::string name;
  std::string why_down;  ///< if it is known to be, so that nothing is sent to it
};

/// One command, which gives its standard input to `sh -s` on some nodes.
struct Launch {
  std::vector<std::string> nodes;
  std::vector<std::string> command;
  /// Each line of its output starts with "NODE: ".
  bool labels_lines = false;
};

class Launcher {
 public:
  Launcher() = default;
  Launcher(const Launcher&) = delete;
  Launcher& operator=(const Launcher&) = delete;
  virtual ~Launcher() = default;

  virtual std::vector<Node> nodes() = 0;
  /// `script` is the command for the nodes, in words that need no quoting.
  virtual std::vector<Launch> launches(const std::vector<std::string>& nodes, const std::vector<std::string>& script,
                                       std::chrono::seconds time) = 0;
  /// Whether a node may start late, and so needs the deadline by the clock.
  [[nodiscard]] virtual bool queues() const = 0;
  /// Why a node never started, by what the command said of it.
  [[nodiscard]] virtual reports::Cause cause_of(const std::string& complaints) const = 0;
  /// Ends what killing the commands would not. Returns whether they are worth waiting for.
  virtual bool cancel() = 0;
};

/// Throws UsageError unless `options` are options of `program`, and none of those that `take_its_streams`.
void check_options(const std::vector<std::string>& options, std::string_view program,
                   std::initializer_list<std::string_view> take_its_streams);

/// `options` are the user's own, for srun or clush.
std::unique_ptr<Launcher> on_slurm(const std::string& partition, const std::string& node_list,
                                   const std::vector<std::string>& options);
std::unique_ptr<Launcher> over_ssh(const std::string& node_set, const std::vector<std::string>& options);

}  // namespace weakspot::fleet
