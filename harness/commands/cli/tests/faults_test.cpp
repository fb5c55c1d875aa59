// Each fault has the right exit code, and loses no finished record.
#include "affinity/machine.h"
#include "harness/commands/cli/tests/program.h"

namespace weakspot::cli {
namespace {

/// Starts a run in the background as $run, and waits until $worker, a child of the same name, has been at work a while.
std::string with_run(const std::string& arguments, const std::string& then) {
  return fmt::format(R"sh(set -m; "$weakspot" run {} --out r.jsonl & run=$!
    until worker=$(pgrep -x -P $run weakspot) && [ "$(cut -d' ' -f14 /proc/$worker/stat)" -gt 15 ]; do kill -0 $run || exit 99; sleep 0.05; done 2> /dev/null
    {})sh",
                     arguments + " --copies 1 --placement single", then);
}

/// Runs `script` where the folder `tmp` is a file system of its own.
std::string with_tmpfs(const std::string& options, const std::string& script) {
  return "export weakspot; mkdir -p tmp && " +
         shell_line({"unshare", "-rm", "sh", "-ec",
                     fmt::format("mount -t tmpfs -o {} none tmp; set +e; {}", options, script)});
}

}  // namespace

TEST_CASE("Ctrl-C and SIGTERM keep the counts so far, and write the summary") {
  Session session;
  const std::string signal = GENERATE("INT", "TERM");
  const std::string limit = signal == "INT" ? "--time 1h" : "--budget 1h";
  CHECK(session.shell(with_run("SB+sc counter " + limit, "kill -" + signal + " -$run; wait $run")) == 3);
  CHECK(session.records().at(0).iterations > 0);
  CHECK(session.records<reports::SummaryRecord>().at(0).was_interrupted);
}

TEST_CASE("after SIGKILL no worker is left, and the file reads as interrupted") {
  Session session;
  session.write("bad.litmus", "C bad");
  CHECK(session.shell(with_run("bad.litmus SB+sc --time 1h", R"(kill -KILL $run
    for try in {1..600}; do grep -qs '^State:.[RS]' /proc/$worker/status || exit 0; sleep 0.1; done; exit 1)")) == 0);
  CHECK(session.records().size() == 1);
  CHECK(session.weakspot("report r.jsonl") == 3);
  CHECK_THAT(session.out, says("interrupted"));
}

TEST_CASE("a run that is stopped for longer than the time limit for a hang goes on") {
  Session session;
  CHECK(session.shell(with_run("counter --time 8s",
                               "set +m; kill -STOP $run $worker; sleep 6; kill -CONT $run $worker; wait -f $run")) ==
        0);
}

TEST_CASE("when its CPUs are taken away, one test is an error and the next runs on those that are left") {
  const affinity::CpuList cpus = affinity::Machine::detect().numbers();
  SKIP_UNLESS(cpus.size() > 1, "there is one CPU");
  Session session;
  CHECK(session.shell(with_run(fmt::format("SB+sc counter --time 3s --cpus {},{}", cpus[0], cpus[1]),
                               fmt::format(R"(other=$(($(taskset -pc $worker | sed 's/.* //') == {0} ? {1} : {0}))
    taskset -apc $other $run; taskset -apc $other $worker; wait $run)",
                                           cpus[0], cpus[1]))) == 3);
  CHECK_THAT(session.records().at(0).reason, says("moved off CPU"));
  CHECK(session.records().at(1).status == Status::ok);
}

TEST_CASE("on one CPU, every test is folded") {
  Session session;
  const unsigned cpu = affinity::Machine::detect().numbers().back();
  CHECK(session.shell(fmt::format(
            R"("$weakspot" run SB+rlx ping-pong+spin flag-lock --time 50ms --out r.jsonl --cpus {})", cpu)) == 0);
  for (const reports::TestRecord& test : session.records()) {
    CHECK((test.is_folded && test.placements.at(0).cpus == std::vector{cpu}));
  }
}

TEST_CASE("a full disk makes the run incomplete, and the results still reach the other output") {
  Session session;
  CHECK(session.weakspot("run counter --time 10ms --out /dev/full") == 3);
  CHECK_THAT(session.errors, says("/dev/full: No space left"));
  CHECK_THAT(session.out, says("counter: ok"));
  CHECK(session.weakspot("run counter --time 10ms --out r.jsonl > /dev/full") == 3);
  CHECK_THAT(session.errors, says("standard output: No space left"));
  CHECK(session.records().size() == 1);
}

TEST_CASE("a disk that fills halfway keeps the records before it whole") {
  Session session;
  SKIP_UNLESS(session.shell(with_tmpfs("size=16k", "true")) == 0, "this process may not mount");
  CHECK(session.shell(with_tmpfs("size=16k", R"("$weakspot" run "SB*" "MP+r*" --iterations 10 --out tmp/r.jsonl
    status=$?; cp tmp/r.jsonl .; exit $status)")) == 3);
  CHECK_THAT(session.errors, says("tmp/r.jsonl: No space left"));
  CHECK(session.weakspot("report r.jsonl") == 3);
  CHECK_THAT(session.out, says(" ok") && says("interrupted"));
}

TEST_CASE("a closed pipe ends the run, unless the results have a file to go to") {
  Session session;
  CHECK(session.shell(R"(set -o pipefail; "$weakspot" run SB+sc counter --time 200ms --out r.jsonl | true)") == 3);
  CHECK(session.records().size() == 2);
  CHECK(session.shell(R"(set -o pipefail; (sleep 0.2; exec "$weakspot" run counter --time 1h) | true)") == 3);
}

TEST_CASE("a home that is missing or cannot be written costs only the cache") {
  Session session;
  for (const std::string home : {"-u HOME", "HOME=/none", "HOME=/proc"}) {
    CHECK(session.shell("env -u XDG_CACHE_HOME " + home + R"( "$weakspot" run counter --time 10ms)") == 0);
  }
}

TEST_CASE("a temporary folder mounted noexec does no harm") {
  Session session;
  SKIP_UNLESS(session.shell(with_tmpfs("noexec", "true")) == 0, "this process may not mount");
  CHECK(session.shell(with_tmpfs(
            "noexec", R"(TMPDIR=$PWD/tmp XDG_CACHE_HOME=$PWD/tmp "$weakspot" run counter --time 10ms)")) == 0);
}

TEST_CASE("runs at the same time share one cache, and damage to it costs nothing") {
  Session session;
  const std::string two_runs = R"(export XDG_CACHE_HOME=$PWD/cache
    "$weakspot" run counter SB+sc --iterations 100 --out a.jsonl & first=$!
    "$weakspot" run counter SB+sc --iterations 100 --out b.jsonl && wait $first)";
  CHECK(session.shell(two_runs) == 0);
  REQUIRE(session.shell("truncate --no-create --size=999 cache/weakspot/*.so && ls cache/weakspot/*.so") == 0);
  CHECK(session.shell(two_runs) == 0);
  CHECK(session.records("a.jsonl").size() + session.records("b.jsonl").size() == 4);
}

TEST_CASE("a compiler that hangs ends with the budget, and leaves no process") {
  Session session;
  const std::string compiler =
      session.script("cc", R"([ "$1" = --version ] && exec cc "$1"; echo $$ > pid; exec sleep 1000)");
  CHECK(session.weakspot("run counter --budget 2s --out r.jsonl --cc " + shell_line({compiler})) == 3);
  CHECK(session.shell("test -s pid && ! kill -0 $(cat pid)") == 0);
}

TEST_CASE("--out keeps earlier results when the run fails to start") {
  Session session;
  for (const char* name : {"r.jsonl", "r.html"}) session.write(name, "earlier\n");
  session.write("bad.litmus", "C bad");
  for (const std::string arguments :
       {"no-such-test", "counter --model none", "counter --cpus 99999", "counter --cc no-such-cc", "bad.litmus"}) {
    CHECK(session.weakspot("run --out r.jsonl --report r.html " + arguments) >= 2);
    CHECK(session.file("r.jsonl") + session.file("r.html") == "earlier\nearlier\n");
  }
  CHECK(session.weakspot("run counter --out none/r.jsonl") == 3);
  CHECK_THAT(session.errors, says("cannot write none/r.jsonl"));
}

TEST_CASE("a signal during a compilation leaves no compiler, no temporary file and no pack") {
  // `pack` first compiles a probe.
  const auto [command, calls_that_end] = GENERATE(table<std::string, int>({{"pack SB+rlx --out p", 0},
                                                                           {"pack SB+rlx --out p", 1},
                                                                           {"show SB+rlx", 0},
                                                                           {"run SB+rlx", 0},
                                                                           {"check-compiler SB+rlx", 0},
                                                                           {"hunt", 0}}));
  Session session;
  const std::string compiler = session.script("slow-cc", fmt::format(R"sh(case "$*" in *' -o '*)
    echo >> calls
    if [ "$(wc -l < calls)" -gt {} ]; then mktemp; sleep 60 & echo $! > inner; wait; touch outlived; fi
  esac
  exec cc "$@")sh",
                                                                     calls_that_end));
  session.write("p", "an earlier pack");
  CHECK(session.shell(fmt::format(R"(mkdir tmp
    TMPDIR=$PWD/tmp XDG_CACHE_HOME=$PWD/cache "$weakspot" {} --cc {} & run=$!
    until [ -s inner ]; do kill -0 $run || exit 99; sleep 0.05; done
    kill -TERM $run; wait $run)",
                                  command, compiler)) == 3);
  CHECK(std::filesystem::is_empty(session.path / "tmp"));
  CHECK_FALSE(exists(session.path / "outlived"));
  CHECK(session.file("p") == "an earlier pack");
  CHECK(session.shell(
            R"(for try in {1..300}; do grep -qs '^State:.[RS]' /proc/$(< inner)/status || exit 0; sleep 0.1; done
    kill $(< inner); exit 1)") == 0);
}

}  // namespace weakspot::cli
