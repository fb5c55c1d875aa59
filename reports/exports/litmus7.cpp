#include "reports/exports/litmus7.h"

#include <fmt/format.h>

#include "harness/base/records/witnesses.h"
#include "harness/base/text/wording.h"

namespace weakspot::reports {

std::string as_litmus7(const TestRecord& test) {
  if (test.outcomes.empty()) return {};
  const std::string name = printable(test.name);
  const uint64_t targets = test.targets_seen();
  const Witnesses witnesses(test.condition, targets, test.iterations - test.filtered - targets);
  std::string text = fmt::format("Test {} {}\nHistogram ({} states)\n", name, witnesses.kind, test.outcomes.size());
  for (const Outcome& outcome : test.outcomes) {
    text += fmt::format("{:<6}{}>{}\n", outcome.count, outcome.is_target ? '*' : ':', outcome.state);
  }
  text += fmt::format("{}\n\nWitnesses\nPositive: {}, Negative: {}\n", witnesses.is_validated ? "Ok" : "No",
                      witnesses.positive, witnesses.negative);
  text += fmt::format("Condition {} is {}validated\n", test.condition, witnesses.is_validated ? "" : "NOT ");
  text +=
      fmt::format("Observation {} {} {} {}\n", name, witnesses.observation, witnesses.satisfying, witnesses.breaking);
  return text + fmt::format("Time {} {:.2f}\n\n", name, test.seconds);
}

}  // namespace weakspot::reports
