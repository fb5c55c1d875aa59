#include "harness/campaign/machine_record.h"

#include <fmt/chrono.h>
#include <sys/utsname.h>

#if defined(__x86_64__)
#include <cpuid.h>
#endif

#include <cstring>
#include <fstream>
#include <map>
#include <set>

#include "affinity/drawing.h"
#include "harness/text/strings.h"

namespace weakspot::campaign {
namespace {

std::string first_line(const char* path) {
  std::string line;
  std::getline(std::ifstream(path), line);
  return std::string(trim(line));
}

class CpuInfo {
 public:
  CpuInfo() {
    std::ifstream file("/proc/cpuinfo");
    for (std::string line; std::getline(file, line);) {
      const size_t colon = line.find(':');
      if (colon != std::string::npos) {
        values_[std::string(trim(line.substr(0, colon)))].emplace(trim(line.substr(colon + 1)));
      }
    }
  }

  /// Every value that some CPU has: one with other microcode than the rest is worth knowing of.
  std::string operator[](const std::string& key) { return join({values_[key].begin(), values_[key].end()}, ", "); }

  std::string stepping() {
    if (!(*this)["stepping"].empty()) {
      return fmt::format("family {} model {} stepping {}", (*this)["cpu family"], (*this)["model"],
                         (*this)["stepping"]);
    }
    if ((*this)["CPU part"].empty()) return (*this)["revision"];
    return fmt::format("implementer {} part {} variant {} revision {}", (*this)["CPU implementer"], (*this)["CPU part"],
                       (*this)["CPU variant"], (*this)["CPU revision"]);
  }

 private:
  std::map<std::string, std::set<std::string>> values_;
};

/// What a hypervisor calls itself in CPUID.
std::string hypervisor_signature() {
#if defined(__x86_64__)
  std::array<unsigned, 4> words{};
  __cpuid(1, words[0], words[1], words[2], words[3]);
  if (words[2] >> 31U == 0) return {};
  __cpuid(0x40000000, words[0], words[1], words[2], words[3]);
  std::array<char, 13> signature{};
  std::memcpy(signature.data(), &words[1], 12);
  return signature.data();
#else
  return {};
#endif
}

void add_virtualization(reports::MachineRecord& record, CpuInfo& info) {
  static const std::map<std::string, std::string> names{{"KVMKVMKVM", "KVM"},
                                                        {"Microsoft Hv", "Hyper-V"},
                                                        {"VMwareVMware", "VMware"},
                                                        {"XenVMMXenVMM", "Xen"},
                                                        {"VBoxVBoxVBox", "VirtualBox"}};
  const std::string signature = hypervisor_signature();
  record.hypervisor = names.contains(signature) ? names.at(signature)
                      : signature.empty()       ? first_line("/sys/hypervisor/type")
                                                : signature;
  if (const std::string vendor = first_line("/sys/class/dmi/id/sys_vendor");
      record.hypervisor.empty() && vendor == "QEMU") {
    record.hypervisor = vendor;
  }
  if (record.hypervisor.empty() && info["platform"] == "pSeries") record.hypervisor = "PowerVM or KVM";
  if (signature == "TCGTCGTCGTCG") {
    record.emulator = "QEMU";
    record.hypervisor.clear();
  }
  // A user-mode emulator answers uname itself, but leaves /proc to the real kernel.
  std::string real = first_line("/proc/sys/kernel/arch");
  if (real.empty() && !info["cpu family"].empty()) real = "x86_64";
  if (!real.empty() && real != record.architecture) record.emulator = "user-mode emulation on " + real;
}

}  // namespace

std::string version() { return WEAKSPOT_VERSION; }

reports::MachineRecord bare_record(const std::vector<std::string>& command) {
  return {.version = version(),
          .started = fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", fmt::gmtime(std::time(nullptr))),
          .command = shell_line(command)};
}

reports::MachineRecord machine_record(const affinity::Machine& machine, std::span<const kernel::Toolchain> toolchains,
                                      const Options& options) {
  utsname system{};
  uname(&system);
  CpuInfo info;
  reports::MachineRecord record = bare_record(options.command);
  record.host = system.nodename;
  record.architecture = system.machine;
  record.kernel = fmt::format("{} {}", system.sysname, system.release);
  record.cpu_model = trim(machine.cpu_model());
  record.stepping = info.stepping();
  record.microcode = info["microcode"];
  add_virtualization(record, info);
  record.topology = summarize(machine);
  record.cpus = affinity::spell(machine.numbers());
  record.seed = options.seed;
  for (const kernel::Toolchain& it : toolchains) record.toolchains.push_back(recorded(it));
  return record;
}

}  // namespace weakspot::campaign
