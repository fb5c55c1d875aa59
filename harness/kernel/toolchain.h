// The user's compiler and flags.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace weakspot::kernel {

struct Toolchain {
  std::string compiler;  ///< a command, perhaps with flags of its own
  std::string flags;
  std::string version;   ///< the first line of what it says of itself
  std::string identity;  ///< changes whenever its output might
  std::string failure;   ///< why it cannot be run; empty if it can
};

/// $CC, or else cc.
std::string default_compiler();

Toolchain identify(const std::string& compiler, const std::string& flags, const std::function<bool()>& should_stop);

}  // namespace weakspot::kernel
