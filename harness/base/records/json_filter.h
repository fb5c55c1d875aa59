// Leaves members out of a JSON object, several times as fast as they could be parsed.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace weakspot::reports {

/// The text of `object` without the members that have one of `keys`. It knows only the compact ASCII form that most
/// records have. Any other text comes back whole, so the parser still refuses all that is no JSON.
std::string without_members(std::string_view object, std::span<const std::string_view> keys);

}  // namespace weakspot::reports
