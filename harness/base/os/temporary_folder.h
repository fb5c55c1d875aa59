// A private folder that goes away with its contents.
#pragma once

#include <filesystem>

namespace weakspot::os {

class TemporaryFolder {
 public:
  /// In $TMPDIR, or /tmp.
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  std::filesystem::path path;
};

}  // namespace weakspot::os
