#include "harness/machine/runner/process/schedule.h"

#include "harness/testing/testing.h"

namespace weakspot::runner {
namespace {

using namespace std::chrono_literals;
using affinity::Kind;

struct Share {
  size_t waves = 0;
  Clock::duration time{};
  uint64_t runs = 0;
};

/// On 384 CPUs, where each worker takes `start` to fork and each wave ends `overrun` late.
std::map<Kind, Share> shares(const std::vector<Kind>& kinds, SliceLimit limit, Clock::duration start = {},
                             Clock::duration overrun = {}) {
  const affinity::Machine machine = affinity::Machine::synthetic("pack:2 [numa] l3:12 l2:8 core:1 pu:2");
  const std::vector<affinity::Wave> waves = plan(machine.cpus(), kinds, 2, 1);
  Random random(1);
  Schedule schedule(waves, limit, random);
  std::map<Kind, Share> all;
  for (Clock::duration now{}; const auto slot = schedule.next(now);) {
    Share& share = all[slot->wave->front().kind];
    share = {share.waves + 1, share.time + slot->time, share.runs + slot->runs};
    schedule.note_start(start * std::ssize(*slot->wave), slot->wave->size());
    now += (limit.runs == UINT64_MAX ? slot->time : 1ms) + overrun;
  }
  return all;
}

const std::vector<Kind> four_kinds{Kind::smt, Kind::l3, Kind::package, Kind::packages};

}  // namespace

TEST_CASE("each kind gets the same time and the same runs, however many waves it has") {
  auto timed = shares({Kind::pairs, Kind::smt}, {10s});
  CHECK((timed[Kind::pairs].waves == 191 && timed[Kind::pairs].time == 5s && timed[Kind::smt].time == 5s));
  auto counted = shares({Kind::pairs, Kind::smt}, {.runs = 1001});
  CHECK((counted[Kind::pairs].runs == 501 && counted[Kind::smt].runs == 500));
  CHECK(shares(four_kinds, {.runs = 3}).size() == 3);
}

TEST_CASE("waves are made long enough for their workers to start") {
  // 96 workers take 24 ms, which is to be a quarter of a wave. The first wave is the one that tells.
  CHECK(shares({Kind::pairs}, {1s}, 250us)[Kind::pairs].waves == 1 + 990 / 96);
}

TEST_CASE("after an overrun every kind still runs, unless the time is strict") {
  auto late = shares(four_kinds, {400ms}, {}, 30ms);
  CHECK((late[Kind::l3].time == 90ms && late[Kind::packages].time == 45ms));
  CHECK(shares(four_kinds, {400ms}, {}, 1s).size() == 4);
  CHECK(shares(four_kinds, {.time = 400ms, .is_strict = true}, {}, 1s).size() == 1);
  CHECK(shares(four_kinds, {.time = 0s, .is_strict = true}).size() == 1);
}

}  // namespace weakspot::runner
