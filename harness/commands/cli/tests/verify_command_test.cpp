#include "harness/commands/cli/tests/program.h"
#include "harness/testing/short_tests.h"

namespace weakspot::cli {
namespace {

/// Its second thread may miss the 1.
std::string test_that_can_hang() {
  return testing::c_text({"store(x, 1, relaxed); store(x, 0, relaxed);", "while (!load(x, relaxed)) {}"},
                         "locations [x]");
}

}  // namespace

TEST_CASE("verify exits 0 if all hold, 1 if any fails, and 3 if any is unjudged") {
  Session session;
  session.write("hang.litmus", test_that_can_hang());
  session.write("bad.litmus", "C bad\nP0 (");
  CHECK(session.weakspot("verify ticket-lock last-reference") == 0);
  CHECK_THAT(session.out, says("2 tests: 2 that hold"));
  CHECK(session.weakspot("verify ticket-lock bad.litmus") == 3);
  CHECK_THAT(session.out, says("bad.litmus:2:"));
  CHECK(session.weakspot("verify bad.litmus hang.litmus --format json") == 1);
  CHECK_THAT(session.out, says(R"({"name":"bad","result":"unjudged")") && says(R"({"name":"t","result":"hang")"));
  CHECK(session.weakspot("verify ticket-lock --model none") == 2);
}

TEST_CASE("run and allowed say that a test can hang, from a pack too") {
  Session session;
  session.write("hang.litmus", test_that_can_hang());
  const std::string hang = "P1 can wait for ever in the loop on line 4";
  CHECK(session.weakspot("allowed hang.litmus") == 0);
  CHECK_THAT(session.out, says(hang));
  REQUIRE(session.weakspot("pack hang.litmus --out p.pack") == 0);
  for (const std::string tests : {"hang.litmus", "p.pack"}) {
    session.weakspot(fmt::format("run {} --time 20ms --out r.jsonl", tests));
    CHECK_THAT(session.out, says(hang));
    CHECK(session.records().at(0).hang == hang);
  }
}

TEST_CASE("tests in C++ and Rust build with a compiler for C or C++") {
  Session session;
  CHECK(session.weakspot("run ticket-lock last-reference --iterations 1k --cc cc --cc " CPP_COMPILER) == 0);
  CHECK(session.weakspot("check-compiler ticket-lock last-reference --cc cc --cc " CPP_COMPILER) == 0);
}

}  // namespace weakspot::cli
