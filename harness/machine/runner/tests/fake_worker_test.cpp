// The parent, against a worker that breaks the contract in process/worker_report.h.
#include <unistd.h>

#include "harness/machine/runner/process/test_worker.h"
#include "harness/testing/short_tests.h"
#include "harness/testing/testing.h"

namespace weakspot::runner {
namespace {

/// Five runs of a test that observes one value.
TestReport sound_report() { return {.states = {{0, {7}, 5}}}; }

std::string sent(const TestReport& counts, bool is_last = false) {
  return encode({.counts = to_bytes(counts), .is_last = is_last});
}

/// The worker sends one sound report, and then `bytes`. Then it exits, or waits to be killed.
Counts counts_after(const std::string& bytes, bool stays = false) {
  static const affinity::Machine machine = affinity::Machine::detect();
  static const litmus::Test test = testing::c_test({""}, "exists (x=1)");
  const auto fake = [&](int pipe) {
    const std::string all = sent(sound_report()) + bytes;
    if (write(pipe, all.data(), all.size()) < 0) return 1;
    if (stays) pause();
    return 0;
  };
  const std::array waves{affinity::Wave{{affinity::Kind::single, {machine.numbers()[0]}}}};
  Counts counts;
  run({test, {{}}}, machine, waves, {std::chrono::minutes(1)}, counts,
      {.hang_timeout = std::chrono::hours(1), .fake_worker = fake});
  return counts;
}

void check_garbled(const Counts& counts) {
  CHECK_THAT(counts.failure, testing::says("garbled"));
  CHECK((counts.states == StateCounts{{{7}, 5}}));
}

}  // namespace

TEST_CASE("a fake worker that keeps to the contract has its counts taken") {
  const Counts counts = counts_after(sent({.states = {{0, {7}, 2}, {0, {8}, 1}}}, true));
  CHECK(counts.failure.empty());
  CHECK((counts.states == StateCounts{{{7}, 7}, {{8}, 1}}));
}

TEST_CASE("a report with any one byte changed adds no count, and the earlier counts stand") {
  const std::string sound = sent(sound_report());
  for (size_t at = 0; at < sound.size(); at += at < 64 ? 1 : 37) {
    CAPTURE(at);
    std::string changed = sound;
    changed[at] ^= 0x10;
    check_garbled(counts_after(changed + sound));
  }
}

TEST_CASE("the parent does not wait for a worker that sends noise and stays") {
  check_garbled(counts_after(std::string(100, 'x'), true));
}

TEST_CASE("a whole report that does not fit its test adds none of its counts") {
  Setting on_another_cpu;
  on_another_cpu.threads[0].worker_thread = 1;
  const CountedState sound = sound_report().states[0];
  check_garbled(counts_after(sent({.states = {sound, {1, {7}, 1}}})));
  check_garbled(counts_after(sent({.states = {sound, {0, {7, 7}, 1}}})));
  check_garbled(counts_after(sent({.states = {sound, {0, {7}, 1, on_another_cpu}}})));
  check_garbled(counts_after(sent({.states = {sound}, .best = on_another_cpu})));
}

TEST_CASE("a report that is cut short counts as a crash") {
  const Counts counts = counts_after(sent(sound_report()).substr(0, 60));
  CHECK_THAT(counts.failure, testing::says("exited in the middle"));
  CHECK(counts.runs() == 5);
}

}  // namespace weakspot::runner
