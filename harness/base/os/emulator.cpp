#include "harness/base/os/emulator.h"

#include <cstdlib>
#include <fstream>

namespace weakspot::os {
namespace {

Command command_line_in(const char* path) {
  Command words;
  std::ifstream file(path);
  for (std::string word; std::getline(file, word, '\0');) words.push_back(word);
  return words;
}

}  // namespace

Command emulator_command() {
  // qemu answers for the process with the guest's command line, and leaves a thread's to the kernel.
  const size_t own = command_line_in("/proc/self/cmdline").size();
  Command command = command_line_in("/proc/thread-self/cmdline");
  if (own == 0 || command.size() <= own) return {};
  const bool kernel_started_it = command[0].find("binfmt") != std::string::npos;
  command.resize(kernel_started_it ? 0 : command.size() - own);
  Command settings;
  for (const char* name : {"QEMU_LD_PREFIX", "QEMU_CPU"}) {
    if (const char* value = std::getenv(name)) settings.push_back(std::string(name) + "=" + value);
  }
  if (!settings.empty()) settings.insert(settings.begin(), "env");
  command.insert(command.begin(), settings.begin(), settings.end());
  return command;
}

}  // namespace weakspot::os
