// What a model says of a state. Models give it, and records hold it.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace weakspot {

/// From the most permissive. docs/running.md defines them.
enum class Verdict : uint8_t { allowed, thin_air, unspecified, undefined, unjudged, forbidden };

constexpr auto names_of(Verdict /*unused*/) {
  return std::to_array<std::string_view>({"allowed", "thin-air", "unspecified", "undefined", "unjudged", "forbidden"});
}

constexpr std::string_view name(Verdict verdict) { return names_of(verdict)[static_cast<size_t>(verdict)]; }

}  // namespace weakspot
