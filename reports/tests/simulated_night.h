// A made-up night of a fleet, with the noise of a real one.
#pragma once

#include <fmt/format.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <functional>
#include <random>

#include "harness/base/records/results.h"

namespace weakspot::reports {

/// A test like SB, with all that a real record has. Its rates swing tenfold, and its rare state comes and goes.
inline TestRecord simulated_test(size_t number, std::mt19937& random) {
  const auto swinging = [&](double count) {
    return static_cast<uint64_t>(count * std::pow(10, std::uniform_real_distribution(-1.0, 0.0)(random)));
  };
  const std::string thread =
      "P0 (atomic_int* x, atomic_int* y) {\n  atomic_store_explicit(x, 1, memory_order_relaxed);\n  int r0 = "
      "atomic_load_explicit(y, memory_order_relaxed);\n}";
  TestRecord test{
      .name = fmt::format("SB{}", number),
      .dialect = "X86_64",
      .hash = fmt::format("{:032}", number),
      .origin = "x86_64/SB",
      .description = "Can each thread miss the store of the other?",
      .threads = {thread, thread},
      .condition = R"(exists (0:rax=0 /\ 1:rax=0))",
      .model = "tso",
      .toolchain = Toolchain{"cc", "", "cc (Debian 12.2.0) 12.2.0"},
      .status = Status::ok,
      .target = Verdict::allowed,
      .seconds = 1,
      .replay = "weakspot run x86_64/SB --cc cc --seed 1234567 --time 1s",
      .profile_evidence = ProfileEvidence{{"store-load"}, {}, {"sc"}, {"tso"}},
      .diagram = Diagram{
          "SB: 0:rax=0; 1:rax=0; is allowed under tso",
          "",
          "This execution ends in it, and breaks no rule.",
          {{-1, 0, "W x=0"}, {-1, 0, "W y=0"}, {0, 7, "W x=1"}, {0, 8, "R y=0"}, {1, 7, "W y=1"}, {1, 8, "R x=0"}},
          {{2, 3, "po"},
           {4, 5, "po"},
           {0, 5, "rf"},
           {1, 3, "rf"},
           {0, 2, "co"},
           {1, 4, "co"},
           {3, 4, "rb"},
           {5, 2, "rb"}}}};
  test.outcomes = {{"0:rax=0; 1:rax=0;", swinging(2e7), Verdict::allowed, true, {}, {}, {"store-load"}},
                   {"0:rax=0; 1:rax=1;", swinging(5e6), Verdict::allowed},
                   {"0:rax=1; 1:rax=0;", swinging(5e6), Verdict::allowed}};
  if (random() % 2 == 0) test.outcomes.push_back({"0:rax=1; 1:rax=1;", swinging(1e5), Verdict::allowed});
  Placement& placement = test.placements.emplace_back(Placement{"l3", {0, 1}});
  for (const Outcome& outcome : test.outcomes) test.iterations += placement.counts.emplace_back(outcome.count);
  return test;
}

inline void make_violation(TestRecord& test) {
  test.status = Status::violation;
  test.outcomes.push_back({"0:rax=7; 1:rax=0;", 2, Verdict::forbidden});
  test.placements[0].counts.push_back(2);
}

/// `change(host, run)` may alter each host's records before they are written. One left interrupted gets no summary.
inline std::string simulate_night(
    const std::filesystem::path& folder, size_t hosts, size_t tests,
    const std::function<void(size_t, Run&)>& change = [](size_t, Run&) {}) {
  std::filesystem::create_directories(folder);
  std::seed_seq seed{std::hash<std::string>()(folder.filename())};
  std::mt19937 random(seed);
  for (size_t host = 0; host < hosts; ++host) {
    Run run;
    run.machine = {
        .host = fmt::format("node{:04}", host), .cpu_model = "EPYC", .microcode = "0xa1", .kernel = "Linux 6.1"};
    for (size_t number = 0; number < tests; ++number) run.tests.push_back(simulated_test(number, random));
    run.summary.was_interrupted = false;
    change(host, run);
    std::ofstream file(folder / (run.machine.host + ".jsonl"));
    file << as_json(run.machine);
    for (TestRecord& test : run.tests) file << as_json(std::move(test));
    if (!run.summary.was_interrupted) file << as_json(run.summary);
  }
  return folder;
}

/// The first 48 hosts have a new microcode and one violation, and the last 200 are down.
inline std::string simulate_bad_night(const std::filesystem::path& folder, size_t hosts, size_t tests) {
  simulate_night(folder, hosts - 200, tests, [](size_t host, Run& run) {
    if (host >= 48) return;
    run.machine.microcode = "0xa2";
    make_violation(run.tests[1]);
  });
  for (size_t number = hosts - 200; number < hosts; ++number) {
    const std::string host = fmt::format("node{:04}", number);
    std::ofstream(folder / (host + ".jsonl")) << as_json(AbsenceRecord{host, Cause::down, "no route to " + host});
  }
  return folder;
}

}  // namespace weakspot::reports
