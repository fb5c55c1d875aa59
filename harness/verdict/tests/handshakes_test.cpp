// The runner's own synchronization, under the models of the machines on which x86 would hide a fault.
#include "harness/catalogue/selection.h"
#include "harness/testing/testing.h"
#include "harness/verdict/controls.h"

namespace weakspot::verdict {

TEST_CASE("each handshake holds, and would not if it were weaker") {
  Reference reference = Reference::of_model("");
  for (const catalogue::Selected& selected : catalogue::select({PART_FOLDER "/../runner/handshakes"})) {
    CAPTURE(selected.origin, selected.failure);
    const litmus::Test& test = selected.test.value();
    const Ruling ruling = reference.rule(test);
    CHECK(name(judge_target(test, ruling.set)) == "forbidden");
    CHECK(offer_weakenings(test, [&](const litmus::Weakened& weaker) {
      return judge_target(weaker.test, reference.rule(weaker.test).set) != model::Verdict::forbidden;
    }));
  }
}

}  // namespace weakspot::verdict
