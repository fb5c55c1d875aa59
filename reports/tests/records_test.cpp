#include "harness/base/records/json_lines.h"
#include "harness/base/records/results_file.h"
#include "harness/testing/testing.h"
#include "reports/tests/samples.h"

namespace weakspot::reports {

using testing::says;

TEST_CASE("each record reads back as it was written") {
  const MachineRecord machine{
      .host = hostile, .cpus = "0-3", .toolchains = {{"cc", "-O0", "gcc 12"}}, .seed = UINT64_MAX};
  SummaryRecord summary{.seconds = 3, .was_interrupted = true};
  summary.add(sample_violation());
  for (const Record& record : {Record(machine), Record(sample_violation()), Record(TestRecord()), Record(summary)}) {
    CHECK((read_json(as_json(record)) == record));
  }
}

TEST_CASE("an unknown field or type is ignored, and anything wrong is named") {
  CHECK(std::get<MachineRecord>(read_json(R"({"type":"machine","schema":1,"host":"a","later":[1]})").value()).host ==
        "a");
  CHECK_FALSE(read_json(R"({"type":"later"})"));
  CHECK_THROWS_WITH(read_json(R"({"type":"machine","schema":2})"), says("schema 2"));
  CHECK_THROWS_WITH(read_json(R"({"type":"test","name":"SB"})"), says("'dialect' is missing"));
  CHECK_THROWS_WITH(read_json(R"({"type":"test","name":"","dialect":"","hash":"","status":"fine"})"),
                    says("in 'status'"));
  CHECK_THROWS_WITH(read_json(R"({"type":"summary","ok":-1})"), says("in 'ok'"));
  CHECK_THROWS_WITH(read_json(R"({"type":"te)"), says("nor any JSON object"));
  for (const std::string& line : {std::string("{}\0{}", 5), std::string("{\"\xF0"), std::string("[]")}) {
    CHECK_THROWS_AS(read_json(line), NotJson);
  }
  CHECK_THROWS_WITH(read_json("{\"a\":" + std::string(1'000'000, '[')), says("nested deeper"));
}

TEST_CASE("a number is read as the nearest double, or refused if it is too large") {
  const auto seconds = [](const std::string& number) {
    return std::get<SummaryRecord>(read_json(R"({"type":"summary","seconds":)" + number + "}").value()).seconds;
  };
  CHECK(seconds("0.30000000000000004") == 0.1 + 0.2);
  CHECK(seconds("18446744073709551616") == 0x1p64);
  CHECK(seconds("0." + std::string(40, '0')) == 0);
  CHECK(seconds("0e-300") == 0);
  CHECK(seconds("1e-99999999999") == 0);
  CHECK_THROWS_AS(seconds("9e308"), NotJson);
}

TEST_CASE("a brief record lacks the detail unless it is a violation, and one that is cut short is no record",
          "[search]") {
  TestRecord test = sample_violation();
  CHECK((read_json(as_json(test), Detail::brief) == Record(test)));
  test.status = Status::ok;
  test.outcomes[0].verdict = Verdict::allowed;
  test.threads = {R"(\"}],\)", R"(","status":"error)"};
  test.outcomes[0].explanation.reset();
  const std::string line = as_json(test);
  const auto brief = std::get<TestRecord>(read_json(line, Detail::brief).value());
  CHECK((brief.status == Status::ok && brief.outcomes == test.outcomes && brief.toolchain == test.toolchain));
  CHECK((brief.threads.empty() && brief.placements.empty() && brief.replay.empty()));
  for (size_t cut = 1; cut < line.size() - 1; ++cut) {
    CHECK_THROWS_AS(read_json(line.substr(0, cut), Detail::brief), NotJson);
    CHECK_THROWS_AS(read_json(line.substr(0, cut) + line, Detail::brief), NotJson);
  }
  // Whatever one byte is changed to, a brief reading refuses all that is no JSON.
  const auto is_json = [](const std::string& text, Detail detail) {
    try {
      read_json(text, detail);
    } catch (const std::runtime_error& error) {
      return dynamic_cast<const NotJson*>(&error) == nullptr;
    }
    return true;
  };
  for (size_t at = 0; at < line.size(); ++at) {
    for (const char c : std::string("\0\t\xFF\"\\,:]}{0.ex", 14)) {
      const std::string changed = std::string(line).replace(at, 1, 1, c);
      if (is_json(changed, Detail::brief) != is_json(changed, Detail::full)) FAIL(changed);
    }
  }
  // Other tools may sort the fields.
  const std::string sorted = R"({"replay":"a","seconds":2,"threads":["{"],"type":"summary"})";
  CHECK(std::get<SummaryRecord>(read_json(sorted, Detail::brief).value()).seconds == 2);
}

TEST_CASE("the exit code follows the contract") {
  const auto exit_of = [](std::initializer_list<TestRecord> tests, SummaryRecord summary = {}) {
    for (const TestRecord& test : tests) summary.add(test);
    return static_cast<int>(summary.exit());
  };
  const TestRecord ok{.status = Status::ok, .claim = Claim::broken, .iterations = 1};
  CHECK(exit_of({ok, {.status = Status::undefined}, {.status = Status::skipped, .applies = false}}) == 0);
  CHECK(exit_of({ok, sample_violation(), {.status = Status::error}}, {.was_interrupted = true}) == 1);
  CHECK(exit_of({ok}, {.asserts_claims = true}) == 1);
  for (const Status status : {Status::unjudged, Status::error, Status::skipped}) {
    CHECK(exit_of({ok, {.status = status}}) == 3);
  }
  CHECK(exit_of({ok}, {.was_interrupted = true}) == 3);
  CHECK(exit_of({}) == 3);
}

TEST_CASE("a results file gives up its earlier results only once the run is under way") {
  const testing::Folder folder;
  const std::string path = folder.write("r.jsonl", std::string(9999, 'x'));
  ResultsFile file(path);
  file.add(MachineRecord());
  CHECK(read_source(path).text.size() == 9999);
  CHECK_THAT(file.failure(), says("earlier results"));
  file.commit();
  file.add(TestRecord());
  CHECK(read_source(path).text == as_json(MachineRecord()) + as_json(TestRecord()));
  CHECK(file.failure().empty());
}

TEST_CASE("a stored run that does not name its kind gets it from its other fields") {
  const auto kind_of = [](const std::string& more) {
    return std::get<MachineRecord>(read_json(R"({"type":"machine","schema":1,"host":"a")" + more + "}").value()).kind;
  };
  CHECK(kind_of(R"(,"cpus":"0-1","command":"weakspot run hunt")") == RunKind::run);
  CHECK(kind_of(R"(,"cpus":"0-1","command":"weakspot hunt --budget 1s")") == RunKind::hunt);
  CHECK(kind_of(R"(,"toolchains":[{"compiler":"cc"}],"planned_tests":1)") == RunKind::check_compiler);
  CHECK(kind_of(R"(,"planned_tests":1)") == RunKind::import);
  CHECK(kind_of(R"(,"kind":"run")") == RunKind::run);
  CHECK(kind_of(R"(,"kind":"of a later release")") == RunKind::unknown);
}

}  // namespace weakspot::reports
