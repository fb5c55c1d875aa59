#include "affinity/coverage.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

namespace weakspot::affinity {

std::vector<std::string> not_covered(std::span<const Cpu> cpus, std::span<const Wave> waves,
                                     std::span<const Placement> ran) {
  std::map<unsigned, int> cores;
  for (const Cpu& cpu : cpus) cores[cpu.number] = cpu.core;
  // Any copy of a kind and a split stands for the others, except that each of `pairs` has its own two cores.
  using SplitOrPair = std::pair<std::string, std::pair<int, int>>;
  const auto split_or_pair = [&](const Placement& it) {
    return it.kind == Kind::pairs ? SplitOrPair("", std::minmax(cores[it.cpus[0]], cores[it.cpus[1]]))
                                  : SplitOrPair(it.split, {});
  };
  std::map<Kind, std::set<SplitOrPair>> missing;
  for (const Wave& wave : waves) {
    for (const Placement& placement : wave) missing[placement.kind].insert(split_or_pair(placement));
  }
  for (const Placement& placement : ran) missing[placement.kind].erase(split_or_pair(placement));

  std::vector<std::string> names;
  for (const auto& [kind, not_run] : missing) {
    if (std::ranges::count(ran, kind, &Placement::kind) == 0) {
      names.emplace_back(name(kind));
    } else if (kind == Kind::pairs && !not_run.empty()) {
      names.push_back(fmt::format("{} pair{}", not_run.size(), not_run.size() == 1 ? "" : "s"));
    } else {
      for (const auto& [split, pair] : not_run) {
        names.push_back(fmt::format("{} {}", name(kind), split.empty() ? "with each thread apart" : "split " + split));
      }
    }
  }
  return names;
}

}  // namespace weakspot::affinity
