// The names of 64-bit ARM cores.
#pragma once

#include <cstdint>
#include <string>

namespace weakspot::os {

/// From the two fields of MIDR_EL1. What is not known by name is given by number, so no two cores share a name.
std::string arm_core_name(uint64_t implementer, uint64_t part);

}  // namespace weakspot::os
