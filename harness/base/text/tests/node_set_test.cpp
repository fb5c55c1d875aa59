#include "harness/base/text/node_set.h"

#include <fmt/format.h>

#include <random>

#include "harness/testing/testing.h"

namespace weakspot {

using testing::says;

TEST_CASE("hosts fold into a node set, and keep their zeros") {
  CHECK(node_set({"node003", "node001", "node002", "node007", "login"}) == "login,node[001-003,007]");
  CHECK(node_set({"n1"}) == "n1");
  CHECK(node_set({"n1", "n3", "n5", "n7", "n9"}, 9) == "n1 and 4 more");
  CHECK(hosts_in("r[1-2]n[08-10],x") ==
        std::vector<std::string>{"r1n08", "r1n09", "r1n10", "r2n08", "r2n09", "r2n10", "x"});
}

TEST_CASE("a node set names just the hosts that it was made from") {
  std::mt19937 random(GENERATE(range(0U, 100U)));
  std::set<std::string> hosts;
  for (size_t count = 1 + random() % 200; hosts.size() < count;) {
    const char* prefix = std::array{"n", "rack1-n", "", "10.0.0."}[random() % 4];
    const size_t number = random() % 120;
    const size_t width = 1 + random() % 3;
    hosts.insert(fmt::format("{}{:0{}}{}", prefix, number, width, random() % 9 == 0 ? ".ib" : ""));
  }
  const std::vector<std::string> unfolded = hosts_in(node_set({hosts.begin(), hosts.end()}));
  CHECK(unfolded.size() == hosts.size());
  CHECK(std::set(unfolded.begin(), unfolded.end()) == hosts);
}

TEST_CASE("what is no node set is refused, with the cause") {
  CHECK_THROWS_WITH(hosts_in("n[1-3"), says("no partner"));
  CHECK_THROWS_WITH(hosts_in("n[3-1]"), says("'3-1' is no number or range"));
  CHECK_THROWS_WITH(hosts_in("a,,b"), says("no name"));
  CHECK_THROWS_WITH(hosts_in("n[0-9999][0-9999]"), says("at most 1,000,000 hosts"));
}

}  // namespace weakspot
