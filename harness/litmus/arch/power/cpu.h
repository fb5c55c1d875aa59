// What a Power CPU offers a process. architectures.h says what each function is for.
#pragma once

#include <string_view>

namespace weakspot::cpu {

constexpr unsigned options = 0;

inline bool has_feature(std::string_view /*name*/) { return false; }

}  // namespace weakspot::cpu
