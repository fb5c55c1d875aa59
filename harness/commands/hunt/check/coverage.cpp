#include "harness/commands/hunt/check/coverage.h"

#include "harness/commands/generator/cycle_family.h"
#include "harness/commands/hunt/check/checker.h"
#include "harness/litmus/dialects/dialects.h"
#include "harness/model/allowed.h"

namespace weakspot::hunt {

std::string cycle_missed_by(const Rules& rules, const model::Model& model, const generator::Forms& forms) {
  generator::FamilyChoices choices{.dialect = forms.dialect, .limit = 150};
  // The plain ones come first, since a sample might lack them.
  for (const bool is_plain : {true, false}) {
    choices.edges = is_plain ? edges_named("Pod**", forms) : usual_edges(forms);
    std::erase_if(choices.edges, [](const generator::Edge& it) { return !it.changes_location; });
    std::ranges::copy(generator::external_edges(), std::back_inserter(choices.edges));
    for (const auto& [name, text] : cycles_up_to(4, choices).tests) {
      if (fault_of(program_of(read_cycle(name, forms), forms), rules) != Fault::absent) continue;
      const litmus::Test test = dialects::parse({name, text});
      if (judge_target(test, allowed(test, model)) == Verdict::forbidden) return name;
    }
  }
  return {};
}

}  // namespace weakspot::hunt
