#include "affinity/cpu_list.h"

#include "harness/testing/dice.h"
#include "harness/testing/testing.h"

namespace weakspot::affinity {

TEST_CASE("a random set of CPUs reads back from its spelling") {
  testing::Dice dice(GENERATE(range(0U, 100U)));
  CpuList cpus = dice.some(30, [&] { return static_cast<unsigned>(dice.below(40)); });
  cpus.push_back(dice.below(4096));
  const std::set<unsigned> distinct(cpus.begin(), cpus.end());
  CHECK(parse_cpu_list(spell(cpus)) == CpuList(distinct.begin(), distinct.end()));
}

}  // namespace weakspot::affinity
