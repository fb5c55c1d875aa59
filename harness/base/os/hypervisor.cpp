#include "harness/base/os/hypervisor.h"

#if defined(__x86_64__)
#include <cpuid.h>
#endif

#include <array>
#include <cstring>
#include <map>

#include "harness/base/os/cpu_info.h"
#include "harness/base/os/system_files.h"

namespace weakspot::os {
namespace {

/// `text` in one of a few files gives the hypervisor away.
struct Mark {
  std::string_view text;
  std::string_view hypervisor;
};

constexpr auto dmi_marks = std::to_array<Mark>({
    {"KVM", "KVM"},
    {"OpenStack", "KVM"},
    {"KubeVirt", "KVM"},
    {"Alibaba Cloud ECS", "KVM"},
    {"Google Compute Engine", "Google Compute Engine"},
    {"Amazon EC2", "Amazon EC2"},
    {"Hyper-V", "Hyper-V"},
    {"VMware", "VMware"},
    {"VirtualBox", "VirtualBox"},
    {"Parallels", "Parallels"},
    {"Apple Virtualization", "Apple Virtualization"},
    {"Cloud Hypervisor", "Cloud Hypervisor"},
    {"BHYVE", "bhyve"},
    {"Xen", "Xen"},
    {"QEMU", "QEMU"},
});

constexpr auto device_tree_marks = std::to_array<Mark>({
    {"linux,kvm", "KVM"},
    {"xen,xen", "Xen"},
    {"vmware", "VMware"},
    {"qemu,pseries", "QEMU"},
    {"linux,dummy-virt", "KVM or QEMU"},  // also Firecracker and crosvm, which run on KVM
});

std::string first_mark(const auto& marks, const std::filesystem::path& folder,
                       std::initializer_list<const char*> files) {
  std::string text;
  for (const char* file : files) text += first_line(folder / file) + "\n";
  for (const Mark& mark : marks) {
    if (text.find(mark.text) != std::string::npos) return std::string(mark.hypervisor);
  }
  return {};
}

}  // namespace

std::string hypervisor_in_cpuid() {
#if defined(__x86_64__)
  static const std::map<std::string, std::string> names{{"KVMKVMKVM", "KVM"},           {"Microsoft Hv", "Hyper-V"},
                                                        {"VMwareVMware", "VMware"},     {"XenVMMXenVMM", "Xen"},
                                                        {"VBoxVBoxVBox", "VirtualBox"}, {"TCGTCGTCGTCG", "TCG"}};
  std::array<unsigned, 4> words{};
  __cpuid(1, words[0], words[1], words[2], words[3]);
  if (words[2] >> 31U == 0) return {};
  __cpuid(0x40000000, words[0], words[1], words[2], words[3]);
  std::array<char, 13> signature{};
  std::memcpy(signature.data(), &words[1], 12);
  return names.contains(signature.data()) ? names.at(signature.data()) : signature.data();
#else
  return {};
#endif
}

std::string hypervisor_in_firmware(const std::filesystem::path& root) {
  const std::filesystem::path dmi = root / "sys/class/dmi/id";
  // Clouds put their name on bare metal too, as in c7g.metal.
  if (first_line(dmi / "product_name").find(".metal") != std::string::npos) return {};
  for (const std::string& name :
       {first_line(root / "sys/hypervisor/type"),
        first_mark(dmi_marks, dmi, {"product_name", "product_version", "sys_vendor", "bios_vendor"}),
        first_mark(device_tree_marks, root / "sys/firmware/devicetree/base",
                   {"hypervisor/compatible", "compatible"})}) {
    if (!name.empty()) return name;
  }
  return CpuInfo(root)["platform"] == "pSeries" ? "PowerVM or KVM" : "";
}

}  // namespace weakspot::os
