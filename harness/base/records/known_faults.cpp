#include "harness/base/records/known_faults.h"

#include <fnmatch.h>

#include <algorithm>

#include "harness/base/text/error.h"
#include "harness/base/text/node_set.h"
#include "harness/base/text/strings.h"

namespace weakspot::reports {
namespace {

constexpr size_t shortest_hash = 8;

/// Whether `pattern` matches some whole words of `text`, in any case. "EPYC 7763" is not in "EPYC 77630".
bool is_among_words(const std::string& pattern, const std::string& text) {
  const auto is_letter = [&](size_t at) { return std::isalnum(static_cast<unsigned char>(text[at])) != 0; };
  const auto is_boundary = [&](size_t at) { return at == 0 || !is_letter(at - 1) || !is_letter(at); };
  const std::string wanted = lower(pattern);
  for (size_t start = 0; start < text.size(); ++start) {
    for (size_t end = start + 1; is_boundary(start) && end <= text.size(); ++end) {
      if (!is_boundary(end)) continue;
      const std::string words = lower(text.substr(start, end - start));
      if (words == wanted || fnmatch(wanted.c_str(), words.c_str(), 0) == 0) return true;
    }
  }
  return false;
}

bool is_called(const TestRecord& test, const std::string& given) {
  const auto matches = [&](const std::string& its) {
    return its == given || fnmatch(given.c_str(), its.c_str(), 0) == 0;
  };
  const auto ends_hash = [&](const std::string& hash) {
    return given.size() >= shortest_hash && hash.ends_with(given);
  };
  return matches(test.name) || matches(test.origin) || ends_hash(test.hash) || ends_hash(test.former_hash);
}

/// Where a # starts a word outside quotes, or the end.
size_t start_of_comment(std::string_view line) {
  char quote = 0;
  for (size_t i = 0; i < line.size(); ++i) {
    if (quote == 0 && line[i] == '#' && (i == 0 || std::isspace(static_cast<unsigned char>(line[i - 1])) != 0)) {
      return i;
    }
    if ((line[i] == '"' || line[i] == '\'') && (quote == 0 || quote == line[i])) quote = quote == 0 ? line[i] : '\0';
  }
  return line.size();
}

}  // namespace

KnownFaults::KnownFaults(const Source& file) {
  const auto entries = std::make_shared<std::vector<Entry>>();
  entries_ = entries;
  for (size_t number = 0; const std::string& line : split(file.text, '\n')) {
    ++number;
    const size_t comment = start_of_comment(line);
    try {
      const std::vector<std::string> words = shell_words(line.substr(0, comment));
      if (words.empty()) continue;
      const std::string_view why = trim(std::string_view(line).substr(std::min(comment + 1, line.size())));
      entries->emplace_back(entry_of(words)).note =
          fmt::format("{}:{}{}{}", file.name, number, why.empty() ? "" : ": ", why);
    } catch (const Error& error) {
      fail("{}:{}: {}\n{} | {}", file.name, number, error.what(), number, line);
    }
  }
}

KnownFaults::Entry KnownFaults::entry_of(const std::vector<std::string>& words) {
  std::map<std::string, std::string> limits;
  const std::vector<std::string> keys{"cpu", "host", "toolchain", "finding"};
  if (words[0].empty() || std::ranges::count(keys, words[0].substr(0, words[0].find('='))) > 0) {
    fail("a line starts with a test, or with * for every test");
  }
  for (const std::string& word : std::span(words).subspan(1)) {
    const size_t sign = word.find('=');
    const std::string key = word.substr(0, sign);
    if (sign == std::string::npos) {
      fail("'{}' is not KEY=VALUE; give each test its own line, and quote a value that has spaces", word);
    }
    if (std::ranges::count(keys, key) == 0) {
      fail("there is no key '{}'{} (the keys are {})", key, suggestion(key, keys), join(keys, ", "));
    }
    if (trim(word.substr(sign + 1)).empty()) fail("{}= has no value", key);
    if (!limits.emplace(key, word.substr(sign + 1)).second) fail("{}= is given twice; give each its own line", key);
  }
  const auto is_anything = [](const std::string& pattern) {
    return pattern.find_first_not_of("*?") == std::string::npos;
  };
  if (is_anything(words[0]) && std::ranges::all_of(limits, [&](const auto& it) { return is_anything(it.second); })) {
    fail("this would accept every violation; name a test, or add cpu=, host=, toolchain= or finding=");
  }
  Entry entry{words[0], limits["cpu"], limits["toolchain"], limits["finding"]};
  if (limits.contains("host")) {
    if (limits["host"].find_first_of("!&^@") != std::string::npos) {
      fail("host= takes names and ranges, and not ClusterShell's groups or operators");
    }
    std::ranges::move(hosts_in(limits["host"]), std::inserter(entry.hosts, entry.hosts.end()));
  }
  return entry;
}

bool KnownFaults::Entry::accepts(const MachineRecord& machine, const TestRecord& record) const {
  const auto is_in = [](const std::string& pattern, const std::string& text) {
    return pattern.empty() || is_among_words(pattern, text);
  };
  const auto is_this_host = [&](const std::string& it) { return fnmatch(it.c_str(), machine.host.c_str(), 0) == 0; };
  const Toolchain its = record.toolchain.value_or(Toolchain());
  return is_called(record, test) && (is_in(cpu, machine.cpu_model) || is_in(cpu, machine.emulator)) &&
         (is_in(toolchain, its.command()) || is_in(toolchain, its.version)) &&
         is_in(finding, record.discovery ? record.discovery->kind : "") &&
         (hosts.empty() || hosts.contains(machine.host) || std::ranges::any_of(hosts, is_this_host));
}

void KnownFaults::mark(const MachineRecord& machine, TestRecord& test) const {
  if (!entries_) return;
  test.known_fault.clear();
  // A violation with a reason also crashed or hung, and no entry has accepted that.
  if (test.status != Status::violation || !test.reason.empty()) return;
  const auto found = std::ranges::find_if(*entries_, [&](const Entry& it) { return it.accepts(machine, test); });
  if (found != entries_->end()) test.known_fault = found->note;
}

Run KnownFaults::marked(Run run) const {
  if (!entries_ || run.summary.with(Status::violation) == 0) return run;
  for (TestRecord& test : run.tests) mark(run.machine, test);
  run.recount();
  return run;
}

}  // namespace weakspot::reports
