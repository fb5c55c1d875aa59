#include "harness/commands/fleet/launcher.h"

#include "harness/testing/testing.h"

namespace weakspot::fleet {

TEST_CASE("an option that would take a launcher's streams is refused, and so is a stray word") {
  using testing::says;
  CHECK_THROWS_WITH(on_slurm("all", "", {"--account=ops", "--output=log"}), says("cannot be given --output=log"));
  CHECK_THROWS_WITH(over_ssh("node1", {"-b"}), says("cannot be given -b"));
  CHECK_THROWS_WITH(over_ssh("node1", {"node2"}), says("join the names of nodes with commas"));
}

}  // namespace weakspot::fleet
