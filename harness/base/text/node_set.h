// Lists of hosts as Slurm and ClusterShell write them, such as node[01-03,07],login.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace weakspot {

std::string node_set(const std::vector<std::string>& hosts);
/// As above, but if that takes more than `longest` characters, the first hosts and "and 12 more".
std::string node_set(const std::vector<std::string>& hosts, size_t longest);

/// Throws an Error that names the fault, if `text` is no node set.
std::vector<std::string> hosts_in(std::string_view text);

}  // namespace weakspot
