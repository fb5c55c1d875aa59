#include "harness/campaign/replay.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "affinity/cpu_list.h"
#include "harness/text/strings.h"
#include "harness/verdict/judge.h"

namespace weakspot::campaign {

std::string replay_command(const reports::TestRecord& record, const std::vector<std::string>& reference_arguments,
                           const Options& options) {
  const auto forbidden_on = [&](const reports::Placement& placement) {
    uint64_t count = 0;
    for (size_t i = 0; i < placement.counts.size(); ++i) {
      count += record.outcomes[i].verdict == reports::Verdict::forbidden ? placement.counts[i] : 0;
    }
    return count;
  };
  std::vector<std::string> words{options.command[0], "run",
                                 record.origin.starts_with('-') ? "./" + record.origin : record.origin};
  const auto add = [&](const char* option, const std::string& value) {
    if (!value.empty()) words.insert(words.end(), {option, value});
  };
  words.insert(words.end(), reference_arguments.begin(), reference_arguments.end());
  if (record.toolchain) {
    add("--cc", record.toolchain->compiler);
    if (!record.toolchain->flags.empty()) words.push_back("--cflags=" + record.toolchain->flags);
  }
  double seconds = record.seconds;
  if (const auto worst = std::ranges::max_element(record.placements, {}, forbidden_on);
      worst != record.placements.end() && forbidden_on(*worst) > 0) {
    add("--cpus", affinity::spell(worst->cpus));
    seconds = std::max(std::min(seconds, 10.0), verdict::time_to_repeat(forbidden_on(*worst), seconds));
  } else {
    add("--cpus", options.cpus);
    add("--placement", join(options.placements, ","));
  }
  add("--seed", std::to_string(options.seed));
  add("--time", fmt::format("{:.0f}s", std::max(1.0, std::round(seconds))));
  if (options.asserts_claims) words.emplace_back("--assert");
  return shell_line(words);
}

}  // namespace weakspot::campaign
