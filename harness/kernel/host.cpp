#include "harness/kernel/host.h"

#include <fmt/core.h>

namespace weakspot::kernel {

bool is_for_this_architecture(const litmus::Test& test) {
  return test.architecture == litmus::Architecture::c || test.architecture == host_architecture;
}

std::string why_not_runnable(const litmus::Test& test) {
  if (!is_for_this_architecture(test)) {
    return fmt::format("it is written for {}, and this machine is {}", test.dialect, name(host_architecture));
  }
  return {};
}

}  // namespace weakspot::kernel
