#include "reports/formats.h"

#include <pugixml.hpp>

#include "harness/testing/testing.h"
#include "reports/analysis/core_pairs.h"
#include "reports/analysis/profile.h"
#include "reports/tests/samples.h"

namespace weakspot::reports {
namespace {

void one_bad_run(const std::function<void(const Run&)>& take) {
  Run run;
  run.add(MachineRecord{
      .host = std::string("=") + hostile, .cpu_model = hostile, .toolchains = {{hostile, hostile, hostile}}});
  run.add(sample_violation());
  for (const Status status : {Status::ok, Status::skipped, Status::error, Status::unjudged}) {
    run.add(TestRecord{.name = std::string(name(status)), .status = status, .reason = hostile});
  }
  run.add(SummaryRecord());
  take(run);
}

/// Its target takes `needs`, and showed `count` times.
TestRecord probing(const Alternatives& needs, uint64_t count, bool is_folded = false) {
  TestRecord test{
      .dialect = "PPC", .iterations = 100, .is_folded = is_folded, .profile_evidence = ProfileEvidence{needs}};
  if (count > 0) test.outcomes.push_back({.count = count, .is_target = true, .needs = needs});
  return test;
}

Profile profile_after(const std::vector<TestRecord>& tests) {
  Profiler profiler;
  for (const TestRecord& test : tests) profiler.add(test);
  return profiler.profile();
}

std::string answers_after(const std::vector<TestRecord>& tests) {
  std::string answers;
  for (const ProfileEntry& entry : profile_after(tests).entries) answers += "Y?nsf-"[static_cast<size_t>(entry.answer)];
  return answers;
}

}  // namespace

using testing::says;

TEST_CASE("JUnit has violations as failures, and errors and skips as such") {
  pugi::xml_document xml;
  REQUIRE(xml.load_string(as_junit(one_bad_run, {}).c_str()));
  const pugi::xml_node suite = xml.child("testsuites").child("testsuite");
  std::string counts;
  for (const char* counter : {"tests", "failures", "errors", "skipped"}) counts += suite.attribute(counter).value();
  CHECK(counts == "5121");
  CHECK(suite.child("testcase").attribute("name").value() == std::string("SB<script>\"'&\\,?[31m"));
  CHECK_THAT(suite.child("testcase").child_value("failure"), says("Replay"));
}

TEST_CASE("no two JUnit cases have one name, so a pass cannot hide a violation") {
  const auto twice = [](const std::function<void(const Run&)>& take) {
    Run run;
    for (const char* hash : {"0123456789", "abcdefabcd", "abcdefabcd"}) run.add(TestRecord{.name = "SB", .hash = hash});
    run.add(TestRecord{.name = "MP", .hash = "1"});
    run.add(SummaryRecord());
    take(run);
    take(run);
  };
  pugi::xml_document xml;
  REQUIRE(xml.load_string(as_junit(twice, {}).c_str()));
  std::string names;
  for (const pugi::xpath_node& it : xml.select_nodes("//testcase/@name")) {
    names += it.attribute().value() + std::string("|");
  }
  CHECK(names == "SB 23456789|SB cdefabcd|SB cdefabcd #2|MP|SB 23456789 #2|SB cdefabcd #3|SB cdefabcd #4|MP #2|");
}

TEST_CASE("CSV has a row a state, and no cell that a spreadsheet would run") {
  CHECK_THAT(as_csv(one_bad_run, {}), says("\r\n\"'=<script>\"\"'&\\,?[31m\",\"SB<") &&
                                          says(",true,[x]=0;,3,forbidden,true\r\n") &&
                                          says(",[x]=1;,5000000000,allowed,false\r\n"));
}

TEST_CASE("text from outside stays text on the page, which needs no network") {
  const std::string page = as_html(one_bad_run, {});
  CHECK_THAT(page, !says("<script>\"") && says("&lt;script&gt;") && !says("\33") && !says("src=") && !says("https:"));
}

TEST_CASE("a profile claims only what its tests can tell apart") {
  // In the order store-load, store-store, load-load, load-store, store-forwarding, uneven-propagation.
  const TestRecord forwarding = probing({"store-load+load-load", "store-load+store-forwarding"}, 5);
  const Alternatives message_passing{"store-store", "load-load"};
  CHECK(answers_after({forwarding}) == "Y-?-?-");
  CHECK(answers_after({forwarding, probing(message_passing, 0)}) == "Ynn-Y-");
  CHECK(answers_after({probing(message_passing, 1)}) == "-?\?---");
  CHECK(answers_after({probing(message_passing, 1), probing({"load-load"}, 1)}) == "--Y---");
  CHECK(answers_after({probing({"uneven-propagation"}, 0, true)}) == "-----f");
}

TEST_CASE("a profile does not suggest what the model that it leaves forbids") {
  TestRecord forwarding = probing({"store-load+load-load", "store-load+store-forwarding"}, 5);
  CHECK_THAT(as_text(profile_after({forwarding}), {}), testing::says("or else it was store-forwarding"));
  forwarding.profile_evidence.value().leaves = {"tso"};
  CHECK(answers_after({forwarding}) == "Y---Y-");
}

TEST_CASE("a violation counts in the profile, and its fence has prevented nothing") {
  const Style verbose{.verbosity = Verbosity::verbose};
  TestRecord sound = probing({}, 0);
  sound.profile_evidence.value().orderings = {{"sync", {"store-load"}}};
  TestRecord faulty = sound;
  faulty.outcomes = {{.count = 9, .is_target = true, .needs = {"store-load"}, .despite = {"sync"}}};
  const TestRecord plain = probing({"store-load"}, 5);
  CHECK_THAT(as_text(profile_after({plain, sound}), verbose), says("prevented by sync"));
  CHECK_THAT(as_text(profile_after({plain, sound, faulty}), verbose),
             says("seen in spite of sync, which should have") && !says("prevented by"));
  CHECK(answers_after({faulty}) == "Y-----");
  TestRecord stored = faulty;
  stored.outcomes = {{.count = 9, .is_target = true}};
  CHECK_THAT(as_text(profile_after({sound, stored}), verbose),
             says("seen in spite of sync, which should have") && !says("prevented by"));
  faulty.dialect = "C";
  CHECK_THAT(as_text(profile_after({probing({"load-load"}, 0), faulty}), {}), says("only C tests showed it"));
  CHECK_THAT(as_text(profile_after({plain, sample_violation()}), {}),
             says("Not known: ") && says("leaves out 1 violation"));
}

TEST_CASE("a profile names a fence that a reordering passed, and does not blame it") {
  TestRecord test = probing({"store-load"}, 5);
  test.outcomes[0].passed_fences = {{"sfence", "store-load"}, {"lfence", "store-store"}};
  for (const Verbosity verbosity : {Verbosity::normal, Verbosity::verbose}) {
    CHECK_THAT(as_text(profile_after({test}), {.verbosity = verbosity}),
               says("seen in spite of sfence, which need not prevent it") && !says("lfence") && !says("should have"));
  }
}

TEST_CASE("a profile leaves sc only after a run that could have ruled it out") {
  TestRecord test = probing({"store-load"}, 0);
  test.profile_evidence.value().leaves = {"sc", "power"};
  CHECK(conclusion(profile_after({test})) == "What was seen rules out no model, but not every reordering was tested.");
  (GENERATE(true, false) ? test.is_starved : test.is_folded) = true;
  CHECK(answers_after({test}) == (test.is_starved ? "s-----" : "f-----"));
  for (const Verbosity verbosity : {Verbosity::normal, Verbosity::verbose}) {
    CHECK_THAT(
        as_text(profile_after({test}), {.verbosity = verbosity}),
        says(test.is_starved ? "were starved" : "a CPU for each") && !says(test.is_starved ? "a CPU" : "starved"));
  }
  CHECK_THAT(conclusion(profile_after({test})), testing::says("says nothing about which model"));
}

TEST_CASE("a pair of cores has its share of weak runs, and its violations") {
  const CorePairs pairs = core_pairs(std::array{sample_violation()});
  CHECK(pairs.cpus == std::set<unsigned>{0, 1, 2, 9});
  CHECK((pairs.cells.at({2, 9}).has_violation && pairs.cells.at({2, 9}).weak == 3 && pairs.cells.at({0, 1}).weak == 0));
}

}  // namespace weakspot::reports
