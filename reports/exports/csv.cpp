// A row for each state that was seen, and one with no state for a test that has none or a run that is not whole.
#include <fmt/format.h>

#include "harness/base/text/wording.h"
#include "reports/formats.h"

namespace weakspot::reports {
namespace {

/// As RFC 4180 has it. An apostrophe keeps a spreadsheet from taking the text for a formula.
std::string csv_cell(std::string_view text) {
  std::string cell = printable(text);
  if (cell.find_first_of("=+-@") == cell.find_first_not_of(' ') && !cell.empty()) cell.insert(0, "'");
  if (cell.find_first_of(",\"\n") == std::string::npos) return cell;
  for (size_t at = 0; (at = cell.find('"', at)) != std::string::npos; at += 2) cell.insert(at, "\"");
  return '"' + cell + '"';
}

}  // namespace

std::string as_csv(const Runs& runs, Style /*unused*/) {
  std::string text =
      "host,name,dialect,hash,model,toolchain,status,iterations,seconds,folded,state,count,verdict,target\r\n";
  runs([&](const Run& run) {
    for (const TestRecord& test : run.tests) {
      std::string start;
      for (const std::string& cell : {run.machine.host, test.name, test.dialect, test.hash, test.model,
                                      test.toolchain ? test.toolchain->command() : ""}) {
        start += csv_cell(cell) + ",";
      }
      start += fmt::format("{},{},{},{}", name(test.status), test.iterations, test.seconds, test.is_folded);
      for (const Outcome& it : test.outcomes) {
        text += fmt::format("{},{},{},{},{}\r\n", start, csv_cell(it.state), it.count, name(it.verdict), it.is_target);
      }
      if (test.outcomes.empty()) text += start + ",,,,\r\n";
    }
    if (run.summary.was_interrupted) {
      text += fmt::format("{},,,,,,{},,,,,,,\r\n", csv_cell(run.machine.host),
                          run.absence ? name(run.absence->cause) : "interrupted");
    }
  });
  return text;
}

}  // namespace weakspot::reports
