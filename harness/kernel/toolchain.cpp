#include "harness/kernel/toolchain.h"

#include <cstdlib>
#include <filesystem>

#include "harness/kernel/host.h"
#include "harness/kernel/process.h"
#include "harness/text/error.h"
#include "harness/text/strings.h"

namespace weakspot::kernel {
namespace {

namespace fs = std::filesystem;

/// Where a program is and when it was written: a wrapper or a development build changes without a new version.
std::string stamp(const std::string& program) {
  const char* search = std::getenv("PATH");
  const bool is_path = program.find('/') != std::string::npos || !search;
  for (const std::string& folder : is_path ? std::vector<std::string>{"."} : split(search, ':')) {
    std::error_code missing;
    const fs::path file = fs::canonical(fs::path(folder) / program, missing);
    if (missing || !fs::is_regular_file(file, missing)) continue;
    return fmt::format("{} {} {}", file.string(), fs::file_size(file, missing), fs::last_write_time(file, missing).time_since_epoch().count());
  }
  return {};
}

}  // namespace

std::string default_compiler() {
  const char* chosen = std::getenv("CC");
  return chosen && !trim(chosen).empty() ? chosen : "cc";
}

Toolchain identify(const std::string& compiler, const std::string& flags, const std::function<bool()>& should_stop) {
  std::vector<std::string> command = shell_words(compiler);
  if (command.empty()) fail<UsageError>("--cc needs the name of a compiler");
  Toolchain toolchain{compiler, flags};
  toolchain.identity = fmt::format("{}\n{}\n{}\n", name(host_architecture), compiler, shell_line(shell_words(flags)));
  for (const std::string& word : command) toolchain.identity += stamp(word) + "\n";
  command.emplace_back("--version");
  const ProgramResult answer = run_programs({command}, 1, std::chrono::seconds(20), should_stop)[0];
  const std::string first_line = answer.output.substr(0, answer.output.find('\n'));
  if (answer.failure.empty()) {
    toolchain.version = first_line;
    toolchain.identity += answer.output;
  } else {
    toolchain.failure = fmt::format("cannot run the compiler '{}': {}", compiler, first_line.empty() ? "it " + answer.failure : first_line);
  }
  return toolchain;
}

}  // namespace weakspot::kernel
