// A large night, grouped by cause, in each format.
#include <nlohmann/json.hpp>

#include "harness/base/text/strings.h"
#include "harness/base/text/wrapping.h"
#include "harness/testing/testing.h"
#include "reports/exports/json.h"
#include "reports/formats.h"
#include "reports/tests/simulated_night.h"
#include "reports/text/diff_text.h"

namespace weakspot::reports {
namespace {

std::string report_of(const std::string& night, std::string_view format) {
  return make_report({night}, *std::ranges::find(formats(), format, &Format::name), {.columns = 80}).text;
}

}  // namespace

using testing::says;

TEST_CASE("each cause is given once, with its hosts and what they share") {
  const testing::Folder folder;
  const std::string before = simulate_night(folder.path / "2030-01-01", 400, 2);
  const std::string night = simulate_bad_night(folder.path / "2030-01-02", 400, 2);
  const std::string changes = as_text(diff(before, night), {.columns = 80});
  for (const std::string& text : {report_of(night, "text"), changes, report_of(night, "html")}) {
    CHECK_THAT(text, says("node[0000-0047]") && says("node[0200-0399]") &&
                         says("They all have microcode 0xa2. Of the 152 other hosts, none does."));
  }
  CHECK(report_of(night, "text").starts_with("2030-01-02: VIOLATION on 48 hosts.\n"));
  CHECK(changes.starts_with("2030-01-02 against 2030-01-01: 248 regressions among 400 hosts.\n"));
  for (const std::string& text : {report_of(night, "text"), changes}) {
    CHECK(split(wrapped(text, 80), '\n').size() <= 50);
  }

  CHECK(report_of(night, "hosts") == "node[0000-0047]\n");
  CHECK(report_of(before, "hosts").empty());
  const nlohmann::json json = nlohmann::json::parse(report_of(night, "json"));
  CHECK((json["verdict"] == "violation" && json["passed"] == 152 && json["hosts"].size() == 400));
  CHECK(json["violations"][0]["hosts"].size() == 48);
  const nlohmann::json difference = nlohmann::json::parse(as_json(diff(before, night)));
  CHECK((difference["regressions"] == 248 && difference["changes"][0]["kind"] == "new-violation"));
  CHECK_THAT(
      report_of(night, "prometheus"),
      says("\nweakspot_hosts{verdict=\"violation\"} 48\n") &&
          says("\nweakspot_host_violations{host=\"node0047\"} 1\nweakspot_host_violations{host=\"node0048\"} 0\n") &&
          says("\nweakspot_host_missing{host=\"node0399\",cause=\"down\"} 1\n"));
}

TEST_CASE("a fact that the other hosts have too is not offered as the cause") {
  const testing::Folder folder;
  const std::string night = simulate_night(folder.path, 10, 1, [](size_t host, Run& run) {
    if (host < 2) make_violation(run.tests[0]);
    if (host > 0) run.machine.microcode = "0xa2";
  });
  CHECK_THAT(read_night(night).violations.at(0).shared, says("No CPU model, microcode, kernel or topology sets them"));
}

TEST_CASE("a drained host is no regression, and has not passed") {
  const testing::Folder folder;
  const std::string before = simulate_night(folder.path / "1", 2, 1);
  const std::string after = simulate_night(folder.path / "2", 2, 1);
  const bool is_drained = GENERATE(true, false);
  folder.write("2/node0001.jsonl", as_json(AbsenceRecord{"node0001", Cause::down, "new DIMM", is_drained}));
  CHECK(diff(before, after).regressions() == (is_drained ? 0 : 1));
  CHECK_THAT(as_text(diff(before, after), {}), says(is_drained ? "Drained: node0001" : "HOST LOST, down: node0001"));
  CHECK(read_night(after).passed() == 1);
}

}  // namespace weakspot::reports
