#include "harness/commands/verdict/blame.h"

#include "harness/testing/testing.h"

namespace weakspot::verdict {

TEST_CASE("the conclusion is no stronger than the reruns") {
  using enum Rerun;
  using reports::Blame;
  const auto blame = [](Rerun again, Rerun elsewhere, Rerun unoptimized, const std::vector<Rerun>& others) {
    return conclude({"cc", again, elsewhere, unoptimized, others, "", false, !others.empty() && others[0] == seen})
        .first;
  };
  CHECK(blame(seen, seen, absent, {}) == Blame::compiler);
  CHECK(blame(seen, untried, seen, {seen, absent}) == Blame::compiler);
  CHECK(blame(seen, absent, seen, {seen}) == Blame::cpus);
  CHECK(blame(seen, seen, seen, {seen}) == Blame::everywhere);
  CHECK(blame(seen, seen, absent, {seen}) == Blame::everywhere);
  CHECK(blame(seen, absent, absent, {absent}) == Blame::unclear);
  CHECK(blame(absent, absent, absent, {absent}) == Blame::unclear);
  CHECK_THAT(conclude({"cc", untried}).second, testing::says("too little time"));
  CHECK(conclude({"cc", untried, untried, untried, {}, "cpp20"}).first == Blame::everywhere);
  CHECK(conclude({"cc", seen, untried, absent, {}, "cpp20"}).first == Blame::everywhere);
  CHECK_THAT(conclude({"cc", seen, untried, seen}).second, testing::says("Other CPUs were not tried"));
}

TEST_CASE("a verdict on the instructions outweighs the reruns") {
  using enum Rerun;
  using reports::Blame;
  // Another compiler's instructions may well hide a fault of the machine.
  Evidence evidence{"gcc", seen, untried, absent, {absent}, "", false, false, "armv8", false};
  CHECK(conclude(evidence).first == Blame::everywhere);
  evidence.elsewhere = absent;
  CHECK(conclude(evidence).first == Blame::cpus);
  CHECK(conclude({"gcc", absent, untried, untried, {}, "", false, false, "armv8", true}).first == Blame::compiler);
}

TEST_CASE("only an unrelated compiler speaks for this one") {
  using enum Rerun;
  for (const std::vector<Rerun>& relatives : {std::vector<Rerun>(), {seen, seen}}) {
    const auto [blame, conclusion] = conclude({"clang-14", seen, seen, seen, relatives});
    CHECK(blame == reports::Blame::unclear);
    CHECK_THAT(conclusion, testing::says("Try both gcc and clang"));
  }
  CHECK(conclude({"clang-14", seen, seen, absent, {seen}}).first == reports::Blame::compiler);
  CHECK(conclude({"cc", seen, seen, untried, {}, "", true}).first == reports::Blame::everywhere);
}

}  // namespace weakspot::verdict
