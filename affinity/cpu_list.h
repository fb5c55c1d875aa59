// Sets of CPUs, by the operating system's numbers, and their spelling: 0-3,8.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace weakspot::affinity {

using CpuList = std::vector<unsigned>;

/// Sorted, each once. Throws std::invalid_argument.
CpuList parse_cpu_list(std::string_view text);
std::string spell(CpuList cpus);

}  // namespace weakspot::affinity
