// What goes to each node: one shell script that carries the program, its libraries and the pack.
#pragma once

#include <filesystem>

namespace weakspot::fleet {

/// Writes it into `folder`, and returns its path. templates/node.sh has its arguments.
std::string write_payload(const std::string& pack, const std::filesystem::path& folder);

}  // namespace weakspot::fleet
