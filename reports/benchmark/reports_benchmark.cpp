// The time to write a large page, and to report and compare simulated nights of a fleet, and their history.
#include <benchmark/benchmark.h>
#include <sys/resource.h>

#include "harness/base/os/temporary_folder.h"
#include "harness/base/text/strings.h"
#include "harness/base/text/wrapping.h"
#include "reports/formats.h"
#include "reports/tests/simulated_night.h"
#include "reports/text/diff_text.h"

namespace weakspot::reports {
namespace {

void report_and_diff_of_hosts(benchmark::State& state) {
  const os::TemporaryFolder scratch;
  const auto hosts = static_cast<size_t>(state.range());
  const std::string before = simulate_night(scratch.path / "1", hosts, 200);
  const std::string after = simulate_night(scratch.path / "2", hosts, 200, [](size_t host, Run& run) {
    if (host == 17) make_violation(run.tests[5]);
  });
  for ([[maybe_unused]] auto turn : state) {
    const std::string text = make_report({after}, formats()[0], {}).text + as_text(diff(before, after), {});
    if (text.find("NEW VIOLATION in SB5: node0017\n") == std::string::npos) {
      state.SkipWithError("the bad host is not the only one named");
    }
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  state.counters["peak MB"] = static_cast<double>(usage.ru_maxrss) / 1024;
}
BENCHMARK(report_and_diff_of_hosts)->Arg(100)->Arg(1000)->Iterations(1)->Unit(benchmark::kSecond);

void night_of_5000_hosts(benchmark::State& state) {
  const os::TemporaryFolder scratch;
  const std::string night = simulate_bad_night(scratch.path / "2030-01-01", 5000, 200);
  for ([[maybe_unused]] auto turn : state) {
    const std::string text = wrapped(make_report({night}, formats()[0], {.columns = 80}).text, 80);
    state.counters["lines"] = static_cast<double>(split(text, '\n').size());
  }
}
BENCHMARK(night_of_5000_hosts)->Iterations(1)->Unit(benchmark::kSecond);

/// The nights share one night's files, which would otherwise take 13 GB. Each has been reported.
void history_of_30_nights_of_1000_hosts(benchmark::State& state) {
  const os::TemporaryFolder scratch;
  const std::filesystem::path first = simulate_bad_night(scratch.path / "2030-01-01", 1000, 200);
  make_report({first}, formats()[0], {});
  for (int day = 2; day <= 30; ++day) {
    copy(first, scratch.path / fmt::format("2030-01-{:02}", day),
         std::filesystem::copy_options::recursive | std::filesystem::copy_options::create_hard_links);
  }
  for ([[maybe_unused]] auto turn : state) {
    if (make_report({scratch.path}, *format_of_file(".html"), {}).text.find("on 30 of 30") == std::string::npos) {
      state.SkipWithError("the violation is not on every night");
    }
  }
}
BENCHMARK(history_of_30_nights_of_1000_hosts)->Iterations(1)->Unit(benchmark::kSecond);

void page_of_2000_tests(benchmark::State& state) {
  const os::TemporaryFolder scratch;
  const std::string results = simulate_night(scratch.path, 1, 2000) + "/node0000.jsonl";
  for ([[maybe_unused]] auto turn : state) {
    state.counters["MB"] = static_cast<double>(make_report({results}, *format_of_file(".html"), {}).text.size()) / 1e6;
  }
}
BENCHMARK(page_of_2000_tests)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace weakspot::reports

BENCHMARK_MAIN();
