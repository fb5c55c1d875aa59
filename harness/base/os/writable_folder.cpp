#include "harness/base/os/writable_folder.h"

#include <unistd.h>

#include <cstdlib>
#include <filesystem>

#include "harness/base/text/error.h"

namespace weakspot::os {

void make_writable_folder(const std::string& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) fail("cannot write to {}: {}", folder, error.message());
  // access() would tell root that it may write anywhere.
  std::string probe = folder + "/.weakspot-XXXXXX";
  const int file = mkstemp(probe.data());
  if (file < 0) fail("cannot write to {}: {}", folder, system_reason());
  close(file);
  std::filesystem::remove(probe, error);
}

}  // namespace weakspot::os
