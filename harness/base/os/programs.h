// Runs other programs, such as compilers, and does not wait for them for ever.
#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <vector>

namespace weakspot::os {

/// Asked every few tens of milliseconds during a long wait.
using ShouldStop = std::function<bool()>;
inline bool never() { return false; }

/// A program and its arguments. No shell sees them.
using Command = std::vector<std::string>;

struct ProgramResult {
  std::string output;   ///< both streams
  std::string failure;  ///< empty on success
  bool was_stopped = false;
};

/// Runs the programs, `at_once` at a time. One is killed after `timeout`, and all are once `should_stop` says so.
/// A killed program leaves its temporary files behind, so a caller that has a `folder` to remove gives it for those.
std::vector<ProgramResult> run_programs(const std::vector<Command>& commands, size_t at_once,
                                        std::chrono::steady_clock::duration timeout, const ShouldStop& should_stop,
                                        const std::string& folder = "");

/// Runs one program that should answer at once, as for its version.
ProgramResult ask(const Command& command, const ShouldStop& should_stop = never);
/// As `ask`, but returns its output, and throws if it fails.
std::string output_of(const Command& command, const ShouldStop& should_stop = never);

}  // namespace weakspot::os
