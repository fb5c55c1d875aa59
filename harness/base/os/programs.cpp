#include "harness/base/os/programs.h"

#include <cstdlib>
#include <map>

#include "harness/base/os/child.h"
#include "harness/base/text/error.h"
#include "harness/base/text/strings.h"

namespace weakspot::os {
namespace {

using Clock = std::chrono::steady_clock;

constexpr size_t max_output = 16 << 20;

struct Running {
  Running(const Command& command, const std::string& folder)
      : child([&](int pipe) {
          if (!folder.empty()) setenv("TMPDIR", folder.c_str(), 1);
          return execute(command, pipe);
        }) {}

  Child child;
  Clock::duration waited{};
};

}  // namespace

std::vector<ProgramResult> run_programs(const std::vector<Command>& commands, size_t at_once, Clock::duration timeout,
                                        const ShouldStop& should_stop, const std::string& folder) {
  constexpr std::chrono::milliseconds tick{20};
  std::vector<ProgramResult> results(commands.size(), {.failure = "was stopped", .was_stopped = true});
  std::map<size_t, Running> running;
  for (size_t next = 0; (next < commands.size() || !running.empty()) && !should_stop();) {
    for (; next < commands.size() && running.size() < at_once; ++next) {
      running.try_emplace(next, commands[next], folder);
    }
    std::vector<int> pipes;
    pipes.reserve(running.size());
    for (const auto& [index, program] : running) pipes.push_back(program.child.pipe());
    const auto start = Clock::now();
    await(pipes, tick);
    // Time during which this process was suspended is not held against the program.
    const Clock::duration waited = std::min<Clock::duration>(Clock::now() - start, 2 * tick);
    for (auto at = running.begin(); at != running.end();) {
      ProgramResult& result = results[at->first];
      Running& program = at->second;
      const bool is_open = program.child.read(result.output);
      result.output.resize(std::min(result.output.size(), max_output));
      const bool is_late = (program.waited += waited) > timeout;
      if (!is_open) result = {result.output, program.child.wait()};
      if (is_open && is_late) {
        result.failure = fmt::format("did not finish in {:g} s", std::chrono::duration<double>(timeout).count());
      }
      at = !is_open || is_late ? running.erase(at) : std::next(at);
    }
  }
  return results;
}

ProgramResult ask(const Command& command, const ShouldStop& should_stop) {
  return run_programs({command}, 1, std::chrono::seconds(20), should_stop)[0];
}

std::string output_of(const Command& command, const ShouldStop& should_stop) {
  ProgramResult result = ask(command, should_stop);
  if (!result.failure.empty()) {
    fail("{} {}{}{}", command[0], result.failure, result.output.empty() ? "" : ": ", trim(result.output));
  }
  return std::move(result.output);
}

}  // namespace weakspot::os
