#include "reports/night.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <unordered_map>

#include "reports/sentences.h"
#include "reports/text.h"
#include "reports/wording.h"

namespace weakspot::reports {
namespace {

/// Fewer hosts than this have no majority to differ from.
constexpr size_t smallest_majority = 3;

/// Finds the hosts of a group whose states differ from the rest's.
class Census {
 public:
  void add(const Run& run) {
    Host& host = hosts_.emplace_back(Host{run.machine.host});
    for (const TestRecord& test : run.tests) {
      if (test.outcomes.empty()) continue;
      const auto [entry, is_new] = numbers_.try_emplace(test.key(), static_cast<uint32_t>(tests_.size()));
      if (is_new) tests_.push_back({test.title()});
      Tally& tally = tests_[entry->second];
      host.tests.push_back({entry->second, 0, 0});
      ++tally.hosts;
      tally.violations += test.status == Status::violation ? 1 : 0;
      if (test.status == Status::violation) host.violations.push_back(entry->second);
      for (const Outcome& outcome : test.outcomes) {
        count(tally, host.tests.back(), outcome, is_plentiful(test, outcome));
      }
    }
  }

  [[nodiscard]] Night::Group group(const std::string& description) const {
    Night::Group group{description};
    for (const Host& host : hosts_) {
      group.hosts.push_back(host.name);
      const std::vector<std::string> ways = differences(host);
      if (!ways.empty()) {
        group.oddities.push_back(
            {host.name,
             ways[0] +
                 (ways.size() > 1 ? fmt::format(", and differs in {}", counted(ways.size() - 1, "more way")) : "")});
      }
    }
    return group;
  }

 private:
  struct State {
    std::string text;
    size_t seen = 0;  ///< on this many hosts
    size_t plentiful = 0;
  };
  struct Tally {
    std::string title;
    size_t hosts = 0;
    size_t violations = 0;
    std::vector<State> states;  ///< the first 64 that were plentiful or weak
  };
  struct Showing {
    uint32_t test;
    uint64_t seen, plentiful;  ///< a bit for each state
  };
  struct Host {
    std::string name;
    std::vector<Showing> tests;
    std::vector<uint32_t> violations;
  };

  static void count(Tally& tally, Showing& showing, const Outcome& outcome, bool is_plenty) {
    const auto index =
        static_cast<size_t>(std::ranges::find(tally.states, outcome.state, &State::text) - tally.states.begin());
    if (index == 64 || outcome.count == 0) return;
    if (index == tally.states.size()) tally.states.push_back({outcome.state});
    ++tally.states[index].seen;
    tally.states[index].plentiful += is_plenty ? 1 : 0;
    showing.seen |= uint64_t{1} << index;
    showing.plentiful |= (is_plenty ? uint64_t{1} : 0) << index;
  }

  [[nodiscard]] std::vector<std::string> differences(const Host& host) const {
    const auto is_few = [](size_t some, const Tally& tally) {
      return tally.hosts >= smallest_majority && some <= std::max<size_t>(1, tally.hosts / 20);
    };
    std::vector<std::string> ways;
    for (const uint32_t test : host.violations) {
      if (is_few(tests_[test].violations, tests_[test])) ways.push_back("violates " + tests_[test].title);
    }
    for (const auto& [test, seen, plentiful] : host.tests) {
      const Tally& tally = tests_[test];
      for (size_t i = 0; i < tally.states.size() && std::ranges::count(host.violations, test) == 0; ++i) {
        const State& state = tally.states[i];
        if ((plentiful >> i & 1U) != 0 && is_few(state.seen, tally)) {
          ways.push_back(fmt::format("shows {} in {}", state.text, tally.title));
        }
        if ((seen >> i & 1U) == 0 && is_few(tally.hosts - state.plentiful, tally)) {
          ways.push_back(fmt::format("never showed {} in {}", state.text, tally.title));
        }
      }
    }
    return ways;
  }

  std::unordered_map<std::string, uint32_t> numbers_;
  std::vector<Tally> tests_;
  std::vector<Host> hosts_;
};

std::string group_of(const MachineRecord& machine) {
  const auto or_unknown = [](const std::string& text) { return text.empty() ? "unknown" : text; };
  return fmt::format("{}, microcode {}, kernel {}",
                     or_unknown(machine.cpu_model.empty() ? machine.architecture : machine.cpu_model),
                     or_unknown(machine.microcode), or_unknown(machine.kernel));
}

std::string why_incomplete(const Run& run) {
  if (run.absence) {
    return spell(*run.absence) +
           (run.tests.empty() ? "" : fmt::format(" ({} kept)", counted(run.tests.size(), "record")));
  }
  const auto is_unjudged = [](const TestRecord& test) { return test.applies && test.status >= Status::unjudged; };
  const auto first = std::ranges::find_if(run.tests, is_unjudged);
  if (first == run.tests.end()) return run.summary.iterations == 0 ? "nothing ran" : "";
  return fmt::format("{} not judged, such as {}: {}", counted(std::ranges::count_if(run.tests, is_unjudged), "test"),
                     first->title(), first->reason);
}

}  // namespace

/// Which interleavings show is a matter of timing, so where a record tells them from weak states they never count.
bool is_plentiful(const TestRecord& test, const Outcome& outcome) {
  if (test.character && (outcome.needs.empty() || test.is_folded || !outcome.is_target)) return false;
  return outcome.count >= plenty && outcome.count >= test.iterations / plenty;
}

Night read_night(const std::string& folder) {
  Night night;
  std::map<std::string, Census> groups;
  bool has_violation = false;
  for (const auto& [host, path] : host_files(folder)) {
    Run run = read_host(host, path);
    ++night.hosts;
    night.passed += run.summary.exit() == Exit::passed ? 1 : 0;
    has_violation |= run.summary.exit() == Exit::violation;
    if (!run.tests.empty()) groups[group_of(run.machine)].add(run);
    if (std::string why = why_incomplete(run); !why.empty()) night.missing.push_back({host, std::move(why)});
    for (TestRecord& test : run.tests) {
      const bool breaks_claim = run.summary.asserts_claims && test.claim == Claim::broken;
      if (test.status == Status::violation || breaks_claim) night.violations.push_back({host, std::move(test)});
    }
  }
  for (const auto& [description, census] : groups) night.groups.push_back(census.group(description));
  std::ranges::stable_sort(night.groups, std::greater(), [](const Night::Group& group) { return group.hosts.size(); });
  night.exit = has_violation ? Exit::violation : night.passed == night.hosts ? Exit::passed : Exit::incomplete;
  return night;
}

std::string conclusion(const Night& night) {
  std::set<std::string> violating;
  for (const Night::Violation& violation : night.violations) violating.insert(violation.host);
  std::string text = fmt::format("{} of {} passed", exact(night.passed), counted(night.hosts, "host"));
  if (!violating.empty()) text += fmt::format("; {} with a violation", exact(violating.size()));
  if (!night.missing.empty()) text += fmt::format("; {} missing or incomplete", exact(night.missing.size()));
  return text + ".";
}

std::string fold_hosts(const std::vector<std::string>& hosts) {
  std::map<std::pair<std::string, size_t>, std::set<uint64_t>> numbers;  // by prefix and width
  for (const std::string& host : hosts) {
    const size_t digits = std::min<size_t>(host.size() - (host.find_last_not_of("0123456789") + 1), 9);
    numbers[{host.substr(0, host.size() - digits), digits}].insert(
        digits == 0 ? 0 : std::stoull(host.substr(host.size() - digits)));
  }
  std::vector<std::string> parts;
  for (const auto& [form, all] : numbers) {
    const auto& [prefix, width] = form;
    std::vector<std::string> ranges;
    for (const uint64_t number : all) {
      if (!all.contains(number - 1)) ranges.push_back(width == 0 ? "" : fmt::format("{:0{}}", number, width));
      if (all.contains(number - 1) && !all.contains(number + 1)) ranges.back() += fmt::format("-{:0{}}", number, width);
    }
    parts.push_back(all.size() == 1 ? prefix + ranges[0] : fmt::format("{}[{}]", prefix, fmt::join(ranges, ",")));
  }
  return fmt::format("{}", fmt::join(parts, ","));
}

std::string as_text(const Night& night, Style style) {
  std::string text = night.violations.empty() ? "" : style.alarm("Violations") + "\n";
  for (const auto& [host, test] : night.violations) {
    text += fmt::format("  {}: {}{}\n", style.bold(printable(host)), printable(test.title()),
                        test.toolchain ? printable(" (" + test.toolchain->command() + ")") : "");
    for (const std::string& line : violations_of(test)) text += "    " + printable(line) + "\n";
    if (test.status != Status::violation) text += "    its own claim was broken\n";
    if (test.triage) text += "    " + printable(test.triage->conclusion) + "\n";
  }
  if (!night.missing.empty()) text += (text.empty() ? "" : "\n") + style.warning("Missing or incomplete") + "\n";
  for (const auto& [host, why] : night.missing) {
    text += fmt::format("  {}: {}\n", style.bold(printable(host)), printable(why, "    "));
  }
  if (!night.groups.empty()) text += (text.empty() ? "" : "\n") + style.bold("Groups") + "\n";
  for (const auto& [description, hosts, oddities] : night.groups) {
    text += fmt::format("  {}\n    {}: {}\n", printable(description), counted(hosts.size(), "host"),
                        printable(fold_hosts(hosts)));
    for (const auto& [host, how] : oddities) {
      text += "    " + style.warning(printable(host + " differs from its group: it " + how)) + "\n";
    }
  }
  return text + "\n" + paint(conclusion(night), night.exit, style) + "\n";
}

}  // namespace weakspot::reports
