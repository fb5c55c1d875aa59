// The runner's own synchronization, under the models of the machines on which x86 would hide a fault.
#include "harness/litmus/catalogue/selection.h"
#include "harness/model/reference/controls.h"
#include "harness/testing/testing.h"

namespace weakspot::reference {

TEST_CASE("each handshake holds, and would not if it were weaker") {
  Reference reference = Reference::of_model("");
  for (const catalogue::Selected& selected :
       catalogue::select({PROJECT_FOLDER "/harness/machine/runner/handshakes",
                          PROJECT_FOLDER "/harness/litmus/arch/*/handshakes/*"})) {
    CAPTURE(selected.origin, selected.failure);
    const litmus::Test& test = selected.test.value();
    const Prediction prediction = reference.predict(test);
    CHECK(name(judge_target(test, prediction.set)) == "forbidden");
    CHECK(offer_weakenings(test, [&](const litmus::Weakened& weaker) {
      return judge_target(weaker.test, reference.predict(weaker.test).set) != Verdict::forbidden;
    }));
  }
}

}  // namespace weakspot::reference
