// The small files in which Linux describes the machine.
#pragma once

#include <filesystem>
#include <fstream>
#include <string>

#include "harness/base/text/strings.h"

namespace weakspot::os {

/// Trimmed, and empty if the file cannot be read.
inline std::string first_line(const std::filesystem::path& path) {
  std::string line;
  std::getline(std::ifstream(path), line);
  return std::string(trim(line));
}

}  // namespace weakspot::os
