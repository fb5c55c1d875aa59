// The file of a pack: a line "weakspot pack VERSION", a line with the digest of the rest, and the rest in CBOR.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include <string>

namespace weakspot::fleet {

std::string seal(const nlohmann::json& contents);
/// Throws Error for a file that is no pack, is damaged, or is of a later version.
nlohmann::json unseal(const std::string& path);

/// Whether the file is meant as a pack, damaged or not.
bool is_pack(const std::string& path);

}  // namespace weakspot::fleet
