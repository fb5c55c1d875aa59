#include "reports/analysis/tearing.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "harness/base/text/strings.h"
#include "harness/base/text/wording.h"

namespace weakspot::reports {

void add(TearingTable& table, const TestRecord& test) {
  if (!test.profile_evidence || !test.profile_evidence->access) return;
  const TestedAccess& access = *test.profile_evidence->access;
  Tearing& row = table[access];
  row.promise = access.is_promised_whole ? "whole" : "may tear";
  const std::vector<std::string>& features = access.is_promised_whole ? test.with_features : test.without_features;
  if (!features.empty()) {
    row.promise += fmt::format(" with{} {}", access.is_promised_whole ? "" : "out", fmt::join(features, ", "));
  }
  row.runs += test.has_looked() ? test.iterations : 0;
  row.all_runs += test.iterations;
  for (const Outcome& outcome : test.outcomes) row.torn += outcome.is_torn ? outcome.count : 0;
}

std::string spell(const TestedAccess& access) {
  if (access.boundary == 0) return fmt::format("{} bytes, aligned", access.bytes);
  if (access.splits_line) return fmt::format("{} bytes across a cache line", access.bytes);
  return fmt::format("{} bytes across {} {}-byte boundary", access.bytes, access.boundary == 8 ? "an" : "a",
                     access.boundary);
}

std::string_view answer_of(const Tearing& tearing) {
  return tearing.torn > 0 ? "seen" : tearing.runs > 0 ? "not seen" : "not tested";
}

std::string details(const Tearing& tearing) {
  if (tearing.torn > 0) return share(tearing.torn, tearing.all_runs);
  if (tearing.runs == 0) return {};
  return fmt::format("in {} run{}", rough(static_cast<double>(tearing.runs)), tearing.runs == 1 ? "" : "s");
}

std::string as_text(const TearingTable& table, Style style) {
  if (table.empty()) return {};
  size_t instructions_width = 4;
  size_t promise_width = 8;
  for (const auto& [access, row] : table) {
    instructions_width = std::max(instructions_width, access.instructions.size());
    promise_width = std::max(promise_width, row.promise.size());
  }
  const auto line = [&](auto... cells) {
    return printable(
        fmt::format("  {2:>5}  {3:10}  {4:{0}}  {5:{1}}  {6}", instructions_width, promise_width, cells...));
  };
  std::string text = style.bold("What the machine tears") + "\n" +
                     style.faint(line("bytes", "boundary", "with", "promised", "a tear")) + "\n";
  for (const auto& [access, row] : table) {
    const std::string boundary = access.boundary == 0 ? "aligned"
                                 : access.splits_line ? "cache line"
                                                      : fmt::format("{}-byte", access.boundary);
    const std::string seen = fmt::format("{}{} {}", answer_of(row), row.torn > 0 ? "," : "", details(row));
    const std::string plain = line(access.bytes, boundary, access.instructions, row.promise, trim(seen));
    text += (row.torn == 0 ? plain : access.is_promised_whole ? style.alarm(plain) : style.bold(plain)) + "\n";
  }
  return text;
}

}  // namespace weakspot::reports
