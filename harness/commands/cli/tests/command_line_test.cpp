#include "harness/base/text/error.h"
#include "harness/commands/cli/quantities.h"
#include "harness/commands/cli/tests/program.h"

namespace weakspot::cli {

TEST_CASE("times and counts are read as people type them") {
  using namespace std::chrono_literals;
  CHECK(parse_duration("", "50ms") == 50ms);
  CHECK(parse_duration("", "1h30m") == 90min);
  CHECK(parse_duration("", "2.5") == 2500ms);
  CHECK(parse_count("", "2.5M") == 2'500'000);
  CHECK(parse_count("", "1e3") == 1000);
  for (const char* wrong : {"", "0", "-1", "nan", "inf", "2 weeks", "1e99", "s"}) {
    CHECK_THROWS_AS(parse_duration("", wrong), UsageError);
    CHECK_THROWS_AS(parse_count("", wrong), UsageError);
    CHECK_THROWS_AS(parse_number("", wrong + std::string("x")), UsageError);
  }
}

TEST_CASE("a wrong command line exits 2, and says what would work") {
  const std::map<std::string, std::string> messages{
      {"rnu", "did you mean 'run'"},
      {"run --tmie 1s", "did you mean '--time'"},
      {"run SB+rxl", "did you mean 'SB+rlx'"},
      {"--verison", "did you mean '--version'"},
      {"help", "did you mean '--help'"},
      {"run -time 1s", "did you mean '--time'"},
      {"run SB+mfences", "did you mean 'x86_64/SB+mfences'"},
      {"run IRIW", "or 'IRIW+*'"},
      {"run nothing-like-a-test", "weakspot list"},
      {"run SB+rlx SB+sc --except SB+cs", "--except: no test of this campaign is 'SB+cs'; did you mean 'SB+sc'"},
      {"generate --dialect AArch46 --out family", "did you mean 'AArch64'"},
      {"generate --cycle 'PodWR Rfe' --out family", "the cycle 'PodWR Rfe': PodWR ends at a read"},
      {"generate --dialect PPC --volatile --out family", "--volatile is for C"},
      {"generate --dialect X86 --bytes 1 --out family", "--bytes: X86 has only accesses of 4 bytes"},
      {"generate --length 2 --out family", "from 3 to 24"},
      {"run --budget 1s --hunt 100%", "from 1% to 90%"},
      {"generate IRWI --out family", "did you mean 'IRIW'"},
      {"run --model tso.cat", "did you mean 'tso'"},
      {"run --model cpp2", "did you mean 'cpp20'"},
      {"run --model none.cat", "cannot read none.cat"},
      {"run --format jsno", "did you mean 'json'"},
      {"run --placement pakage", "did you mean 'package'"},
      {"run --time soon", "such as 50ms"},
      {"run --time 1s --budget 1s", "excludes"},
      {"run --model sc --allowed x.log", "excludes"},
      {"run --cpus 99999", "99999"},
      {"run counter --out ''", "--out is empty"},
      {"run counter --out a.txt --report ./a.txt", "would overwrite"},
      {"import script counter --out script", "would overwrite"},
      {"pack counter --out counter.litmus", "would overwrite"},
      {"report . --out host.jsonl", "no name for a report"},
      {"allowed", "TEST is required"},
      {"explain SB+sc 0:r9=1", "not part of a state"},
      {"import none.log SB+sc", "none.log"},
  };
  Session session;
  for (const auto& [arguments, message] : messages) {
    CHECK(session.weakspot(arguments) == 2);
    CHECK_THAT(session.errors, says(message));
    CHECK(session.out.empty());
  }
}

TEST_CASE("the commands that run nothing answer on standard output") {
  const std::map<std::string, std::string> answers{
      {"--version", "weakspot 0."},
      {"run --help", "--budget"},
      {"list", "x86_64/SB "},
      {"topology", "single"},
      {"allowed SB+sc --format json", R"({"name":"SB+sc","condition":"forbidden",)"},
      {"allowed x86_64/SB --format herd7", "States 4\n0:rax=0; 1:rax=0;\n"},
      {"allowed SB+rfis --model cpp20,cpp20-literal", "<- differs"},
      {"explain SB+sc", "all threads agree.\nThe rule is seq-cst-order: acyclic S"},
      {"explain SB+sc '0:r0=1; 1:r0=1;'", "S, the seq_cst order: "},
      {"explain SB+sc --format dot", "digraph"},
      {"explain SB+sc --format svg", "<svg"},
  };
  Session session;
  for (const auto& [arguments, answer] : answers) {
    CHECK(session.weakspot(arguments) == 0);
    CHECK_THAT(session.out, says(answer));
    CHECK(session.errors.empty());
  }
}

TEST_CASE("`allowed` answers what it can, and exits 3 for the rest") {
  Session session;
  session.write("bad.litmus", "C bad\n{ x = }");
  CHECK(session.weakspot("allowed bad.litmus SB+sc") == 3);
  CHECK_THAT(session.errors, says("bad.litmus:2:7"));
  CHECK_THAT(session.out, says("SB+sc"));
  CHECK(session.weakspot("allowed SB+sc --model tso") == 3);
}

TEST_CASE("a model's path may hold a comma") {
  Session session;
  session.write("a,b.cat", "\"sc\" acyclic po | rf | co | fr");
  CHECK(session.weakspot("allowed x86_64/SB --model a,b.cat --format herd7") == 0);
  CHECK_THAT(session.out, says("States 3"));
}

TEST_CASE("allowed and explain say when a state that they call forbidden would be no violation") {
  Session session;
  const auto caveats = [&](const std::string& code) {
    session.write("t.litmus", "RISCV t\n{ 0:s1=x; 0:s2=y; }\nP0;\n" + code + "\nexists (0:a0=0)");
    session.weakspot("allowed t.litmus");
    const std::string listed = session.out;
    session.weakspot("explain t.litmus");
    return std::pair(listed, session.out);
  };
  for (const auto& [code, caveat] : {std::pair("sltu a0,s1,s2;", "made-up addresses"),
                                     std::pair("lr.w a1,(s1);\nsc.w a0,a1,(s2);", "may reserve more")}) {
    CHECK_THAT(caveats(code).first, says(caveat));
    CHECK_THAT(caveats(code).second, says(caveat));
  }
  CHECK_THAT(caveats("lr.w a1,(s1);\nsc.w a0,a1,(s1);").first, !says("may reserve more"));
}

TEST_CASE("--only and --except take globs") {
  Session session;
  REQUIRE(session.weakspot("run SB+rlx SB+sc counter --only 'SB*' --except '*+sc' --iterations 1k --out r.jsonl") == 0);
  REQUIRE(session.records().size() == 1);
  CHECK(session.records()[0].name == "SB+rlx");
}

TEST_CASE("records follow the contract") {
  Session session;
  REQUIRE(session.weakspot("run MP+rel+acq+filter IRIW+rlx+sc --iterations 50k --seed 7 --out r.jsonl --format json") ==
          0);
  CHECK(session.out == session.file("r.jsonl"));
  CHECK(session.out.starts_with(R"({"type":"machine","schema":1,"host":)"));
  CHECK(session.records<reports::MachineRecord>().at(0).seed == 7);
  CHECK(session.records<reports::SummaryRecord>().at(0).with(Status::ok) == 2);
  for (const reports::TestRecord& test : session.records()) {
    uint64_t total = test.filtered;
    for (const reports::Outcome& outcome : test.outcomes) total += outcome.count;
    CHECK((total == 50'000 && test.iterations == 50'000));
  }
}

TEST_CASE("a terminal gets colour and a progress bar, unless NO_COLOR is set, and a pipe gets neither") {
  Session session;
  const std::string on_terminal = R"(TERM=xterm script -qec "'$weakspot' run counter --time 300ms" /dev/null)";
  REQUIRE(session.shell("NO_COLOR= " + on_terminal) == 0);
  CHECK_THAT(session.out, says("\33[32mok") && says("% 0/1 done, running counter"));
  REQUIRE(session.shell("NO_COLOR=1 " + on_terminal) == 0);
  CHECK_THAT(session.out, !says("\33[0m") && says("% 0/1 done, running counter"));
  session.shell(R"(TERM=xterm script -qec "'$weakspot' run counter --budget 2s" /dev/null)");
  CHECK_THAT(session.out, says("% 0:02 left, ") && says("% 0:01 left, "));
  REQUIRE(session.weakspot("run counter --time 50ms") == 0);
  CHECK_THAT(session.out + session.errors, !says("\33") && !says("\r"));
}

TEST_CASE("what is written as herd7 judges a run as the model does") {
  Session session;
  const std::string tests = " 'MP+rel*' 'LB+r*' 'IRIW+r*' 'Dekker*' ";
  REQUIRE(session.weakspot("allowed" + tests + "--model rc11 --format herd7 > h7.log") == 0);
  const auto verdicts = [&](const std::string& reference) {
    // So few runs may all miss a filter.
    CHECK(session.weakspot("run" + tests + "--except '*filter' --iterations 1k --out r.jsonl " + reference) == 0);
    std::map<std::string, std::set<std::string>> all;
    for (const reports::TestRecord& test : session.records()) {
      all[test.name] = {std::string(name(test.status))};
      if (test.status != Status::ok) continue;
      for (const auto& outcomes : {test.outcomes, test.unseen}) {
        for (const reports::Outcome& outcome : outcomes) all[test.name].insert(outcome.state);
      }
    }
    return all;
  };
  CHECK(verdicts("--allowed h7.log") == verdicts("--model rc11"));
}

TEST_CASE("what is written as litmus7 imports as the same counts") {
  Session session;
  REQUIRE(session.weakspot("run SB+rlx Dekker+rel+acq --iterations 10k --format litmus7 --out r.jsonl > l7.log") == 0);
  REQUIRE(session.weakspot("import l7.log SB+rlx Dekker+rel+acq --out again.jsonl") == 0);
  const auto counts = [&](const std::string& name) {
    std::map<std::string, uint64_t> all;
    for (const reports::TestRecord& test : session.records(name)) {
      for (const reports::Outcome& outcome : test.outcomes) all[test.hash + outcome.state] = outcome.count;
    }
    return all;
  };
  CHECK(counts("again.jsonl") == counts("r.jsonl"));
}

TEST_CASE("a log alone is judged by the tests that it contains, even if they share a name") {
  const auto entry = [](const std::string& fence) {
    return fmt::format(R"(%%%%%%%%%%%%%%%%%%%%%%%%%
% Results for SB.litmus %
%%%%%%%%%%%%%%%%%%%%%%%%%
X86 SB
"Fre PodWR Fre PodWR"

{{x=0; y=0;}}

 P0          | P1          ;
 MOV [x],$1  | MOV [y],$1  ;
 {0}         | {0}         ;
 MOV EAX,[y] | MOV EAX,[x] ;

exists (0:EAX=0 /\ 1:EAX=0)
Generated assembler
#START _litmus_P0
Test SB Allowed
Histogram (1 states)
9     *>0:EAX=0; 1:EAX=0;
Ok
Time SB 0.10
)",
                       fence);
  };
  Session session;
  session.write("l7.log", entry("SFENCE") + entry("MFENCE"));
  CHECK(session.shell(R"(sed 's/^/> > /' l7.log > mail; "$weakspot" import mail --out r.jsonl)") == 1);
  CHECK((session.records().at(0).status == Status::ok && session.records().at(1).status == Status::violation));
  CHECK_THAT(session.out, says("seen in spite of sfence, which need not prevent it"));
  CHECK(session.shell(R"(sed -n '/^Test/,/^Time/p' l7.log > bare; "$weakspot" import bare)") == 2);
  CHECK_THAT(session.errors, says("does not contain its tests"));
}

}  // namespace weakspot::cli
