#include "harness/campaign/machine_record.h"

#include <fmt/chrono.h>
#include <sys/utsname.h>

#include "affinity/drawing.h"
#include "harness/text/strings.h"

namespace weakspot::campaign {

std::string version() { return WEAKSPOT_VERSION; }

reports::MachineRecord bare_record(const std::vector<std::string>& command) {
  return {.version = version(), .started = fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", fmt::gmtime(std::time(nullptr))), .command = shell_line(command)};
}

reports::MachineRecord machine_record(const affinity::Machine& machine, std::span<const kernel::Toolchain> toolchains, const Options& options) {
  utsname system{};
  uname(&system);
  reports::MachineRecord record = bare_record(options.command);
  record.host = system.nodename;
  record.architecture = system.machine;
  record.kernel = fmt::format("{} {}", system.sysname, system.release);
  record.cpu_model = trim(machine.cpu_model());
  record.topology = summarize(machine);
  record.cpus = affinity::spell(machine.numbers());
  record.seed = options.seed;
  for (const kernel::Toolchain& it : toolchains) record.toolchains.push_back({it.compiler, it.flags, it.version});
  return record;
}

}  // namespace weakspot::campaign
