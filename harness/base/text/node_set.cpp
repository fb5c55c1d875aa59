#include "harness/base/text/node_set.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "harness/base/text/error.h"
#include "harness/base/text/strings.h"
#include "harness/base/text/wording.h"

namespace weakspot {
namespace {

constexpr size_t most_hosts = 1'000'000;

/// The numbers of "01-03,07", each with the zeros that lead it.
std::vector<std::string> numbers_in(std::string_view ranges) {
  const auto is_number = [](std::string_view it) {
    return !it.empty() && it.size() <= 9 && it.find_first_not_of("0123456789") == std::string_view::npos;
  };
  std::vector<std::string> numbers;
  do {
    const std::string range(take_until(ranges, ','));
    const std::string first = range.substr(0, range.find('-'));
    const std::string last = range.substr(range.find('-') + 1);
    if (!is_number(first) || !is_number(last) || std::stoul(first) > std::stoul(last)) {
      fail("'{}' is no number or range of numbers, such as 07 or 01-16", range);
    }
    for (size_t number = std::stoul(first), end = std::stoul(last); number <= end; ++number) {
      if (numbers.size() == most_hosts) fail("a node set has at most {} hosts", exact(most_hosts));
      numbers.push_back(fmt::format("{:0{}}", number, first.size()));
    }
  } while (!ranges.empty());
  return numbers;
}

/// Takes one part of a node set off the front of `text`, up to a comma that is outside brackets.
void take_hosts(std::string_view& text, std::vector<std::string>& hosts) {
  std::vector<std::string> names{""};
  while (!text.empty() && text[0] != ',') {
    const bool is_range = text[0] == '[';
    const size_t end = is_range ? text.find(']') : std::min(text.find_first_of("[],"), text.size());
    if (end == std::string_view::npos || end == 0) fail("a bracket of the node set has no partner");
    const auto parts = is_range ? numbers_in(text.substr(1, end - 1)) : std::vector{std::string(text.substr(0, end))};
    if (hosts.size() + names.size() * parts.size() > most_hosts) {
      fail("a node set has at most {} hosts", exact(most_hosts));
    }
    for (const std::string& start : std::exchange(names, {})) {
      for (const std::string& part : parts) names.push_back(start + part);
    }
    text.remove_prefix(end + (is_range ? 1 : 0));
  }
  if (names[0].empty()) fail("the node set has a host with no name");
  hosts.insert(hosts.end(), names.begin(), names.end());
}

}  // namespace

std::string node_set(const std::vector<std::string>& hosts) {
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

std::string node_set(const std::vector<std::string>& hosts, size_t longest) {
  std::string text = node_set(hosts);
  for (std::vector<std::string> first = hosts; text.size() > longest && first.size() > 1;) {
    first.resize(first.size() * 3 / 4);
    text = fmt::format("{} and {} more", node_set(first), exact(hosts.size() - first.size()));
  }
  return text;
}

std::vector<std::string> hosts_in(std::string_view text) {
  std::vector<std::string> hosts;
  for (take_hosts(text, hosts); !text.empty(); take_hosts(text, hosts)) text.remove_prefix(1);
  return hosts;
}

}  // namespace weakspot
