#include "harness/commands/hunt/programs/planted_fault.h"

namespace weakspot::hunt {
namespace {

using generator::FormKind;
using generator::Operation;

/// What runs in its place, or nothing if it cannot have that fault. `zeros` is a location that nothing writes.
std::optional<std::vector<Operation>> faulty(const Operation& it, PlantedFault fault, const generator::Forms& forms,
                                             int zeros) {
  const generator::InstructionForm& form = *it.form;
  const auto as = [&](FormKind kind, std::string_view annotation = {}) {
    Operation changed = it;
    changed.form = forms.find(kind, form.bytes, "", annotation);
    changed.is_source &= kind == FormKind::load;
    if (kind == FormKind::load && it.dependency == generator::Dependency::data) changed.dependency = {};
    return changed;
  };
  switch (fault) {
    case PlantedFault::dropped_fence:
      // Only the strongest surely orders something that the machine would reorder.
      return &form == forms.all.data() ? std::optional(std::vector<Operation>()) : std::nullopt;
    case PlantedFault::split_update:
      if (form.kind == FormKind::swap) return {{as(FormKind::load), as(FormKind::store)}};
      // The load stands for its status, and says that it succeeded.
      if (form.kind == FormKind::conditional_store) {
        return {{as(FormKind::store), {forms.find(FormKind::load, 8), zeros}}};
      }
      return std::nullopt;
    default: {
      const Operation streamed = as(FormKind::store, "NT");
      const bool is_plain = form.kind == FormKind::store && form.write_annotation.empty();
      return is_plain && streamed.form != nullptr && it.bytes().is_aligned() ? std::optional(std::vector{streamed})
                                                                             : std::nullopt;
    }
  }
}

}  // namespace

std::optional<generator::Program> with_planted_fault(const generator::Program& program, PlantedFault fault,
                                                     runner::Random& random) {
  generator::Program planted{program.forms, program.locations};
  const auto replacement = [&](const Operation& it) {
    return faulty(it, fault, *program.forms, static_cast<int>(program.locations.size()));
  };
  planted.locations.emplace_back(8);
  std::vector<const generator::InstructionForm*> candidates;
  for (const Operation& it : program.threads[0]) {
    if (replacement(it)) candidates.push_back(it.form);
  }
  if (candidates.empty()) return std::nullopt;
  const generator::InstructionForm* chosen = candidates[random.below(candidates.size())];
  for (const auto& thread : program.threads) {
    std::vector<Operation>& its = planted.threads.emplace_back();
    for (const Operation& it : thread) {
      const std::vector<Operation> steps =
          (it.form == chosen ? replacement(it) : std::nullopt).value_or(std::vector{it});
      its.insert(its.end(), steps.begin(), steps.end());
    }
  }
  return planted;
}

}  // namespace weakspot::hunt
