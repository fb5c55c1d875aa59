// One srun or clush that is under way, and the files of its nodes.
#pragma once

#include <deque>
#include <fstream>

#include "harness/base/os/child.h"
#include "harness/base/os/programs.h"
#include "harness/commands/fleet/host_file.h"

namespace weakspot::fleet {

class Launch {
 public:
  struct Host {
    HostFile file;
    std::deque<std::string> complaints;  ///< its last few lines on standard error
    bool has_failed = false;             ///< the command has said that it is done with it

    [[nodiscard]] bool is_under_way() const { return !has_failed && !file.is_whole(); }
  };

  /// The command reads the file `input`. Its standard error goes through the file `errors`.
  Launch(std::map<std::string, Host> hosts, const os::Command& command, bool labels_lines, const std::string& input,
         std::string errors);
  Launch(const Launch&) = delete;
  Launch& operator=(const Launch&) = delete;
  ~Launch();

  [[nodiscard]] int pipe() const { return child_.pipe(); }
  /// Takes what has arrived, without waiting. Returns whether there is more to come.
  bool listen();
  /// What the command said of `host`, or else what it said of none.
  [[nodiscard]] std::string complaints(const Host& host) const;

  const std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  std::map<std::string, Host> hosts;

 private:
  /// The host that `line` is from, if any. The label is taken off the line.
  Host* take_label(std::string_view& line);
  void take_complaint(std::string_view line);

  bool labels_lines_;
  std::string errors_path_;
  std::fstream errors_;
  os::Child child_;
  std::string unread_, unread_errors_;
  std::deque<std::string> general_complaints_;
};

}  // namespace weakspot::fleet
