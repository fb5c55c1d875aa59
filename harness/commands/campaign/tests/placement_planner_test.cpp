#include "harness/commands/campaign/placement_planner.h"

#include "affinity/drawing.h"
#include "harness/commands/campaign/tests/running.h"

namespace weakspot::campaign {
namespace {

using affinity::Kind;
using affinity::Machine;

constexpr const char* server = "pack:2 [numa] l3:2 l2:4 core:1 pu:2";

}  // namespace

TEST_CASE("copies are limited without leaving out a pair") {
  const Machine machine = Machine::synthetic("pack:1 l3:1 core:6 pu:1");
  CHECK(PlacementPlanner(machine, {}).waves(2, 1).at(0).size() == 3);
  CHECK(PlacementPlanner(machine, {.copies = 2}).waves(2, 1).at(0).size() == 2);
  CHECK(PlacementPlanner(machine, {.placements = {"pairs"}, .copies = 1}).waves(2, 1).size() == 15);
  CHECK_THROWS_WITH(PlacementPlanner(machine, {.placements = {"smt"}}), says("they offer l3"));
}

TEST_CASE("a CPU quota limits the copies and the compilers, and folds no test") {
  Machine machine = Machine::synthetic(server);
  machine.set_cpu_quota(4.5);
  CHECK(PlacementPlanner(machine, {}).waves(2, 1).at(0).size() == 2);
  CHECK(parallelism(machine) == 5);
  machine.set_cpu_quota(0.5);
  const affinity::Wave wave = PlacementPlanner(machine, {}).waves(4, 1).at(0);
  CHECK((wave.size() == 1 && wave[0].cpus.size() == 4));
  machine.set_cpu_quota(32);
  CHECK_FALSE(machine.cpu_quota().has_value());
}

TEST_CASE("where slices reach only their first kind, every kind gets as many") {
  PlacementPlanner planner(Machine::synthetic(server), {});
  std::map<Kind, int> slices;
  runner::Counts last;
  for (int slice = 0; slice < 8; ++slice) {
    last.placements = {{.placement = planner.waves(2, slice).at(0).at(0), .filtered = 1}};
    ++slices[last.placements[0].placement.kind];
    planner.note_slice(last);
  }
  CHECK(slices == std::map<Kind, int>{{Kind::smt, 2}, {Kind::l3, 2}, {Kind::package, 2}, {Kind::packages, 2}});
  last.placements[0].placement.kind = Kind::smt;
  CHECK(planner.waves(2, 0, last).back().at(0).kind == Kind::smt);
}

TEST_CASE("what Slurm grants covers every package, whether it counts threads or cores") {
  const auto granted = [](const char* count) {
    setenv("SLURM_CPUS_ON_NODE", count, 1);
    const Machine machine = restricted(Machine::synthetic(server), "");
    unsetenv("SLURM_CPUS_ON_NODE");
    return summarize(machine);
  };
  for (const char* all : {"32", "16", "64", "", "x"}) CHECK(granted(all) == "2 packages, 16 cores, 32 CPUs");
  CHECK(granted("4") == "2 packages, 4 cores, 4 CPUs");
  CHECK(granted("20") == "2 packages, 16 cores, 20 CPUs");
  CHECK(granted("1") == "1 package, 1 core, 1 CPU");
  setenv("WEAKSPOT_SLURM_CPUS", "32", 1);
  CHECK(granted("16") == "2 packages, 16 cores, 16 CPUs");
  unsetenv("WEAKSPOT_SLURM_CPUS");
}

}  // namespace weakspot::campaign
