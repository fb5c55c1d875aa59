#include "harness/base/os/temporary_folder.h"

#include <cstdlib>

#include "harness/base/text/error.h"

namespace weakspot::os {

TemporaryFolder::TemporaryFolder() {
  const char* chosen = std::getenv("TMPDIR");
  const std::string parent = chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
  std::string pattern = parent + "/weakspot-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) {
    fail("cannot make a folder in {}: {}; set TMPDIR to another", parent, system_reason());
  }
  path = pattern;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path, ignored);
}

}  // namespace weakspot::os
