// What real cores must show, and must not. A sighting ends its test at once, so the generous bounds cost nothing.
#include "affinity/placement.h"
#include "harness/cli/tests/program.h"
#include "harness/kernel/host.h"

namespace weakspot::cli {
namespace {

bool has_two_cores() { return offers(affinity::Machine::detect().cpus(), affinity::Kind::pairs); }
constexpr bool is_x86 = kernel::host_architecture == litmus::Architecture::x86;

}  // namespace

TEST_CASE("weak outcomes show, and are violations of sc") {
  SKIP_UNLESS(has_two_cores() && is_x86, "it takes two x86 cores to be sure of them");
  Session session;
  for (const std::string test :
       {"SB+rlx", "SB+rfis", "wakeup+load", "x86_64/R", "x86_64/SB+mfence+po", "x86_64/R+mfence+po", "x86_64/RWC"}) {
    CHECK(session.weakspot("run " + test + " --model sc --time 2m --stop-on-violation --out r.jsonl") == 1);
    CHECK(session.records().at(0).targets_seen() > 0);
    CHECK_THAT(session.out, says("VIOLATION") && says("breaks sequential-consistency") && says("Replay: "));
  }
  CHECK(session.shell(session.records().at(0).replay + " --stop-on-violation") == 1);
}

TEST_CASE("a broken claim exits 1 only under --assert") {
  SKIP_UNLESS(has_two_cores() && is_x86, "it takes two x86 cores to be sure of it");
  Session session;
  CHECK(session.shell(
            R"(for try in {1..300}; do "$weakspot" run Dekker+rel+acq --time 200ms --assert || exit; done)") == 1);
  CHECK_THAT(session.out, says("claim was broken") && !says("VIOLATION"));
  CHECK(session.weakspot("run Dekker+rel+acq --time 100ms") == 0);
}

TEST_CASE("forbidden outcomes never show, and the traps give no violation") {
  Session session;
  CHECK(session.weakspot("run SB+sc wakeup+fetch_add0 'IRIW+rlx+sc*' flag-lock counter+cas-loop histogram "
                         "MP+rel+consume --time 300ms --out r.jsonl") == 0);
  for (const reports::TestRecord& test : session.records()) CHECK(test.targets_seen() == 0);
  CHECK(session.weakspot("run MP+operands MP+rel+acq+filter MP+volatile-flag --time 300ms --out r.jsonl") == 0);
  CHECK(session.records().at(2).status == Status::undefined);
}

TEST_CASE("a control shows what its test does not") {
  SKIP_UNLESS(has_two_cores() && is_x86, "it takes two x86 cores to be sure of it");
  Session session;
  session.shell(
      R"(for try in {1..300}; do "$weakspot" run x86_64/SB+mfences --time 200ms --out r.jsonl | grep 'removed, seen' && exit; done)");
  CHECK_THAT(session.out, says("mfence on line"));
  CHECK(session.records().at(0).targets_seen() == 0);
}

TEST_CASE("folded onto two CPUs, IRIW shows its 15 allowed states and not the 16th") {
  SKIP_UNLESS(has_two_cores(), "there is one core");
  const affinity::Machine machine = affinity::Machine::detect();
  const std::string cpus = affinity::spell(plan(machine.cpus(), std::array{affinity::Kind::pairs}, 2, 0)[0][0].cpus);
  Session session;
  std::set<std::string> states;
  for (int tries = 0; tries < 300 && states.size() < 15; ++tries) {
    REQUIRE(session.weakspot("run IRIW+sc --time 300ms --out r.jsonl --cpus " + cpus) == 0);
    const reports::TestRecord test = session.records().at(0);
    CHECK(test.is_folded);
    for (const reports::Outcome& outcome : test.outcomes) states.insert(outcome.state);
  }
  CHECK(states.size() == 15);
}

}  // namespace weakspot::cli
