#include "harness/commands/campaign/import.h"

#include <algorithm>
#include <filesystem>

#include "harness/base/text/error.h"
#include "harness/base/text/strings.h"
#include "harness/commands/campaign/emit.h"
#include "harness/commands/campaign/machine_record.h"
#include "harness/commands/verdict/judge.h"
#include "harness/litmus/catalogue/selection.h"
#include "harness/litmus/logs/log.h"
#include "harness/litmus/logs/state_reader.h"
#include "harness/model/reference/reference.h"

namespace weakspot::campaign {
namespace {

using reports::Status;
using reports::TestRecord;
using Tests = std::multimap<std::string, catalogue::Selected>;

struct Match {
  litmus::Test test;
  runner::Counts counts;
};

/// The one test that has the entry's name and observes what it does. Throws with the reason if there is no such one.
Match match(const litmus::LogEntry& entry, const Tests& tests) {
  if (!entry.is_histogram || entry.states.empty()) fail("the entry has no histogram");
  std::map<std::string, Match> matches;  // by hash
  std::vector<std::string> origins;
  std::string reason = "no test has its name";
  for (auto [at, end] = tests.equal_range(entry.name); at != end; ++at) {
    std::optional<litmus::Test> test = at->second.test;
    if (!test) fail("a test of its name cannot be read: {}", at->second.failure);
    if (entry.states[0].text.empty()) test = dialects::parse({test->origin, at->second.text}, litmus::Unnamed::hidden);
    try {
      runner::Counts counts{.time = std::chrono::duration_cast<Clock::duration>(
                                std::chrono::duration<double>(std::min(entry.seconds, 1e9)))};
      for (const auto& [text, count] : entry.states) {
        if (count > 0) counts.states[read_state(*test, text)] += count;
      }
      if (matches.try_emplace(test->hash, Match{*test, counts}).second) origins.push_back(test->origin);
    } catch (const Error& error) {
      reason = fmt::format("it does not fit {}: {}", test->origin, error.what());
    }
  }
  if (matches.empty()) throw Error(reason);
  if (matches.size() > 1) fail("it fits several tests: {}", join(origins, ", "));
  return matches.begin()->second;
}

TestRecord unmatched(const litmus::LogEntry& entry, const std::string& reason) {
  TestRecord record{.name = entry.name,
                    .origin = entry.position,
                    .status = Status::unjudged,
                    .reason = entry.position + ": " + reason};
  for (const auto& [text, count] : entry.states) {
    if (count > 0) record.outcomes.push_back({text, count});
    record.iterations += count;
  }
  record.seconds = entry.seconds;
  return record;
}

TestRecord judged(const litmus::LogEntry& entry, const Tests& tests, reference::Reference& reference,
                  const std::vector<std::string>& cpu_features) {
  try {
    auto [test, counts] = match(entry, tests);
    assume_features(test, cpu_features);
    if (const std::string reason = reference.why_not_applicable(test); !reason.empty()) throw Error(reason);
    TestRecord record = verdict::judge(test, reference.predict(test), counts);
    if (!entry.is_whole && record.status == Status::ok) {
      record.status = Status::unjudged;
      record.reason = entry.position + ": the entry is cut short, or has other rows than it announces";
    }
    return record;
  } catch (const Error& error) {
    return unmatched(entry, error.what());
  }
}

}  // namespace

reports::SummaryRecord import_log(const std::string& path, const Options& options, const Observer& observer) {
  reference::Reference reference = reference::Reference::of_model(options.model);
  const std::vector<litmus::LogEntry> entries = as_usage([&] { return litmus::read_log_file(path); });
  if (options.tests.empty() && std::ranges::none_of(entries, [](const auto& it) { return it.test.has_value(); })) {
    fail<UsageError>("{} does not contain its tests; name their files or their folder after it", path);
  }
  Tests tests;
  if (!options.tests.empty()) {
    for (catalogue::Selected& selected : catalogue::select(options.tests)) {
      const std::string name = selected.heading.name;
      tests.emplace(name, std::move(selected));
    }
  }

  // A log does not say which machine it is from, and it is not this one.
  reports::MachineRecord machine = bare_record(options.command);
  machine.kind = reports::RunKind::import;
  machine.host = std::filesystem::path(path).filename();
  machine.planned_tests = entries.size();
  observer.record(machine);
  reports::SummaryRecord summary{.kind = machine.kind};
  for (const litmus::LogEntry& entry : entries) {
    if ((summary.was_interrupted = observer.is_interrupted())) break;
    if (options.tests.empty() && entry.test) {
      tests.erase(entry.name);
      tests.emplace(entry.name, catalogue::select_text(*entry.test));
    }
    TestRecord record = judged(entry, tests, reference, options.cpu_features);
    if (!record.hash.empty()) observer.under_way();
    summary.seconds += record.seconds;
    emit(std::move(record), summary, observer);
  }
  observer.record(summary);
  return summary;
}

}  // namespace weakspot::campaign
