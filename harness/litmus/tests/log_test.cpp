#include "harness/litmus/logs/log.h"

#include "harness/base/text/strings.h"
#include "harness/testing/testing.h"

namespace weakspot::litmus {

TEST_CASE("the logs of herd7 and litmus7 are read") {
  const std::vector<LogEntry> entries = read_log({"f.log", R"(a banner
Test A Allowed
States 2
x=1;
x=2;
Loop Undef
Test B Allow
Histogram (2 states)
29496394784:> x=1;
7     *>[x]=2;
Ok
Time B 1.50
Test C Allowed
States 3
x=1;
)"});
  REQUIRE(entries.size() == 3);
  CHECK(entries[0].position == "f.log:2");
  CHECK((entries[0].is_whole && entries[0].is_undefined && entries[0].met_loop_bound && !entries[0].is_histogram));
  CHECK(entries[1].states[0].count == 29'496'394'784);
  CHECK(entries[1].states[1].text == "[x]=2;");
  CHECK(entries[1].seconds == 1.5);
  CHECK_FALSE(entries[2].is_whole);
}

TEST_CASE("a file with no entry is no log") {
  CHECK_THROWS_WITH(read_log({"f", "C SB\n"}), testing::says("not a log"));
}

TEST_CASE("a histogram with all its rows is whole without its trailer") {
  const auto is_whole = [](const std::string& rows) {
    return read_log({"log", "Test t Allowed\nHistogram (2 states)\n" + rows}).at(0).is_whole;
  };
  CHECK(is_whole("5 *>x=1;\n6 :>x=2;"));
  CHECK(is_whole("5 *>x=1;\n6 :>x=2;\nTime t 0.5\nTest u Allowed\n"));
  CHECK_FALSE(is_whole("5 *>x=1;\n"));
  CHECK_FALSE(is_whole("5 *>x=1;\n6 :>x=2;\n1,234 :>x=3;\nOk\n"));
  CHECK_FALSE(is_whole("5 *>x=1;\n6 :>x=2;\nOk\nHistogram (1 states)\n7 :>x=3;\nOk\n"));
  CHECK_FALSE(is_whole("5 *>x=1;\n6 :>x=2"));
  CHECK_FALSE(is_whole("5 *>x=1;\n6 :>x=2;\n7 :>x=3;\n"));
}

TEST_CASE("a log may be quoted from mail, and may have its tests") {
  const std::string quote = GENERATE("", "> ", ">> ", "> > ", " >");
  const std::string test = "C A\n\n{}\nP0 (int* x) { *x = 2\n> 1; }\nexists (x=1)\n";
  const std::string entries =
      "Test A Allowed\nHistogram (1 states)\n7 *>x=1;\nOk\n\nTime A 0.5\n"
      "Test A Allowed\nStates 1\nx=1;\nOk\n";
  std::string log = "You wrote:\n";
  for (const std::string& line :
       split("% Results for A.litmus %\n" + test + "Generated assembler\nmov\n" + entries, '\n')) {
    log += quote + line + "\n";
  }
  const std::vector<LogEntry> read = read_log({"f", log});
  REQUIRE(read.size() == 2);
  CHECK((read[0].is_whole && read[0].states.at(0).count == 7 && read[0].seconds == 0.5));
  CHECK((read[1].is_whole && read[1].states.at(0).text == "x=1;" && !read[1].test));
  std::string found;
  for (const std::string& line : split(read[0].test.value().text, '\n')) found += std::string(trim(line)) + "\n";
  CHECK(found == test);
}

}  // namespace weakspot::litmus
