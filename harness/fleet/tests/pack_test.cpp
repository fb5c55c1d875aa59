#include "harness/fleet/pack.h"

#include "harness/campaign/tests/running.h"
#include "harness/fleet/host_file.h"
#include "harness/kernel/host.h"
#include "reports/results.h"

namespace weakspot::fleet {
namespace {

using campaign::Results;
using reports::Status;
using testing::says;

Results run_pack(const std::string& path) {
  Results results;
  results.summary = run({.tests = {path}, .iterations = 20'000}, results.observer(), plan_from_pack);
  return results;
}

}  // namespace

TEST_CASE("a pack runs and is judged as its tests would be, without its compiler") {
  const testing::Folder folder;
  const std::string compiler = folder.script("cc", "exec " + kernel::default_compiler() + " \"$@\"");
  const std::vector<std::string> tests{"counter", "MP+rel+consume", "MP+volatile-flag", "*/CoWW"};
  const std::string pack = folder.write("p", make_pack({.tests = tests, .compilers = {compiler}}, {}).bytes);
  std::filesystem::remove(compiler);
  const Results results = run_pack(pack);
  CHECK(is_pack(pack));
  CHECK(results.summary.with(Status::ok) == 3);
  CHECK(results.summary.with(Status::undefined) == 1);
  CHECK(results.tests.at(0).controls.value().size() == 2);
  CHECK(hashes_in_pack(pack).contains(results.tests[0].hash));
}

TEST_CASE("a pack keeps the allowed states that it was made with") {
  const testing::Folder folder;
  const std::string log = folder.write("wrong.log", "Test counter Allowed\nStates 1\n[x]=7;\nNo\n");
  const std::string pack = folder.write("p", make_pack({.tests = {"counter"}, .allowed_log = log}, {}).bytes);
  std::filesystem::remove(log);
  CHECK(run_pack(pack).tests.at(0).status == Status::violation);
}

TEST_CASE("a damaged pack is refused, and so is a test that cannot be packed") {
  const testing::Folder folder;
  const std::string bytes = make_pack({.tests = {"counter"}}, {}).bytes;
  std::string flipped = bytes;
  flipped[bytes.size() / 2] ^= 1;
  CHECK_THROWS_WITH(run_pack(folder.write("p", flipped)), says("is damaged"));
  CHECK_THROWS_WITH(run_pack(folder.write("p", bytes.substr(0, 999))), says("is damaged"));
  CHECK_THROWS_WITH(run_pack(folder.write("p", "weakspot pack 2" + bytes.substr(15))), says("use a newer one"));
  CHECK_THROWS_WITH(run_pack(folder.write("p", "")), says("not a pack"));
  CHECK_THROWS_WITH(make_pack({.tests = {"counter", folder.write("bad.litmus", "C bad")}}, {}),
                    says("no pack was written") && says("bad.litmus:1"));
}

TEST_CASE("the packs of every released version still run, and are refused on another machine") {
  // It was made for x86-64 and AArch64, of counter, MP+rel+consume, ping-pong+spin and both machines' CoWR.
  const std::string pack = PART_FOLDER "/tests/version-1.pack";
  if (kernel::host_architecture == litmus::Architecture::power) {
    CHECK_THROWS_WITH(run_pack(pack), says("the pack is for AArch64 and X86, and this machine is PPC"));
    return;
  }
  const Results results = run_pack(pack);
  CHECK(results.summary.with(Status::ok) == 4);
  CHECK(results.summary.inapplicable == 1);
  CHECK(results.summary.exit() == reports::Exit::passed);
}

TEST_CASE("a host's file takes records alone, and knows what is left to run") {
  const testing::Folder folder;
  const std::string host = "../a b";
  CHECK(file_name_of(host) == "%2E.%2Fa%20b.jsonl");
  HostFile file(folder.path, host);
  file.take("Welcome!");
  for (const reports::Record& record :
       std::vector<reports::Record>{reports::MachineRecord{.host = "localhost"},
                                    reports::TestRecord{.hash = "1", .status = Status::ok, .iterations = 5},
                                    reports::TestRecord{.hash = "2", .status = Status::skipped}}) {
    const std::string line = as_json(record);
    file.take(line.substr(0, line.size() - 1));
  }
  file.close(reports::Cause::lost, "gone");
  CHECK(file.finished({"1", "2", "3"}) == std::set<std::string>{"1"});
  const reports::Run run = reports::read_run(reports::host_files(folder.path).at(host));
  CHECK((run.tests.size() == 2 && run.absence.value().reason == "gone"));
}

}  // namespace weakspot::fleet
