#include "harness/commands/campaign/starvation.h"

#include "harness/commands/campaign/tests/running.h"
#include "harness/commands/campaign/trial.h"

namespace weakspot::campaign {
namespace {

std::string reason_after(runner::Concurrency had, const Request& request, const affinity::CpuList& cpus = {2, 3},
                         size_t threads = 2) {
  return why_starved(
      threads, {.placements = {{{affinity::Kind::l3, cpus}, {{{0}, 90}}}}, .time = 3s, .concurrency = had}, request);
}

}  // namespace

TEST_CASE("a test is starved if it lost its CPUs, and had less than a tenth of what was asked for") {
  CHECK_THAT(reason_after({2ms, 2900ms}, {1s}), says("at the same time for only 2 ms of 3 s"));
  CHECK(reason_after({150ms, 2800ms}, {1s}).empty());
  CHECK(reason_after({2s, 1h}, {1h}).empty());
  CHECK(reason_after({50us, 2us}, {3ms}).empty());  // a short run on an idle machine
  CHECK(reason_after({40ms, 1ms}, {1s}).empty());   // a small CPU quota
  CHECK(reason_after({0s, 3s}, {.runs = 90}).empty());
  CHECK_FALSE(reason_after({0s, 3s}, {.runs = 1'000'000}).empty());
}

TEST_CASE("threads on one CPU are starved, unless the user asked for that") {
  CHECK_THAT(reason_after({}, {1s}, {5}), says("only one CPU") && says("--cpus 5"));
  CHECK(reason_after({}, {.time = 1s, .is_for_one_cpu = true}, {5}).empty());
  CHECK(reason_after({}, {1s}, {5}, 1).empty());
  const std::string cpu = std::to_string(affinity::Machine::detect().numbers()[0]);
  CHECK(results_of({.tests = {"SB+sc"}, .time = 5ms, .cpus = cpu}).tests.at(0).status == Status::ok);
  CHECK(results_of({.tests = {"SB+sc"}, .time = 5ms, .placements = {"single"}}).tests.at(0).status == Status::ok);
}

TEST_CASE("a loop that never ends is an error, unless its test was starved") {
  const auto record_after = [](runner::Concurrency had, const std::string& failure = "") {
    Trial trial{.prepared = std::make_shared<PreparedTest>(PreparedTest{.test = catalogue::select_one("flag-lock")}),
                .counts = {.placements = {{{affinity::Kind::l3, {2, 3}}}}, .time = 3s, .concurrency = had},
                .request = {1s}};
    trial.counts.given_up = 50;
    trial.counts.failure = failure;
    return record_of(trial, model::Deadline::max());
  };
  const reports::TestRecord starved = record_after({0s, 3s});
  CHECK(starved.status == Status::unjudged);
  CHECK_THAT(starved.reason, says("starved") && says("a loop did not end"));
  CHECK(record_after({3s, 1ms}).status == Status::error);
  CHECK(record_after({0s, 3s}, "it crashed").status == Status::error);
}

TEST_CASE("lost time is made up, but under a deadline only as far as need be") {
  CHECK(time_to_reach({950ms, 40ms}, {1s}, false) == 0s);
  CHECK(time_to_reach({300ms, 690ms}, {1s}, false) == 990ms);
  CHECK(time_to_reach({300ms, 690ms}, {1s}, true) == 0s);
  CHECK(time_to_reach({1ms, 990ms}, {1s}, true) == 100ms);
  CHECK(time_to_reach({100us, 1ms}, {30ms}, false) == 3ms);  // an emulator took the time to start
  CHECK(time_to_reach({}, {30ms}, false) == 0s);             // on one CPU
  CHECK(time_to_reach({50us, 2us}, {3ms}, false) == 0s);
  CHECK(time_to_reach({1ms, 990ms}, {.runs = 1'000'000}, false) == 0s);
}

}  // namespace weakspot::campaign
