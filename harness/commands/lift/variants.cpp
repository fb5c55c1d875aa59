#include "harness/commands/lift/variants.h"

#include <algorithm>

#include "harness/base/text/error.h"

namespace weakspot::lift {
namespace {

/// The different functions for one place in a thread.
struct PieceChoices {
  size_t thread = 0;
  std::vector<LiftedFunction> functions;
  std::vector<size_t> indices;  ///< among the alternatives
};

std::vector<PieceChoices> lift_all(const litmus::Test& source, const PieceAlternatives& alternatives,
                                   const arch::OutlineAtomics* outline_atomics) {
  std::vector<PieceChoices> places;
  for (size_t thread = 0; thread < alternatives.size(); ++thread) {
    for (const std::vector<Alternative>& here : alternatives[thread]) {
      const std::string label_prefix = fmt::format("L{}_", places.size());
      PieceChoices& options = places.emplace_back(PieceChoices{thread});
      for (size_t i = 0; i < here.size(); ++i) {
        LiftedFunction function = lift(*here[i].listing, here[i].call, source, label_prefix, outline_atomics);
        if (std::ranges::count(options.functions, function) > 0) continue;
        options.functions.push_back(std::move(function));
        options.indices.push_back(i);
      }
    }
  }
  return places;
}

size_t count_of_variants(const std::vector<PieceChoices>& places) {
  size_t count = 1;
  for (const PieceChoices& options : places) {
    count *= options.functions.size();
    if (count > max_variants) fail("its pieces can be mixed in more than {} ways", max_variants);
  }
  return count;
}

}  // namespace

void for_each_variant(const litmus::Test& source, const arch::Architecture& architecture,
                      const PieceAlternatives& alternatives, const std::function<void(const Variant&)>& visit) {
  const std::span<const arch::OutlineAtomics> kinds = architecture.compiler_output->outline_atomics;
  bool calls_any = false;
  for (size_t kind = 0; kind == 0 || (calls_any && kind < kinds.size()); ++kind) {
    const std::vector<PieceChoices> places = lift_all(source, alternatives, kinds.empty() ? nullptr : &kinds[kind]);
    for (size_t number = 0, count = count_of_variants(places); number < count; ++number) {
      Variant variant{{&architecture}};
      variant.code.threads.resize(alternatives.size());
      variant.choices.resize(alternatives.size());
      for (size_t rest = number; const auto& [thread, functions, indices] : places) {
        const size_t chosen = rest % functions.size();
        rest /= functions.size();
        variant.code.threads[thread].push_back(&functions[chosen]);
        variant.choices[thread].push_back(indices[chosen]);
        if (functions[chosen].calls_outline_atomics) variant.outline_atomics = kinds[kind].name;
      }
      calls_any |= !variant.outline_atomics.empty();
      if (kind == 0 || !variant.outline_atomics.empty()) visit(variant);
    }
  }
}

}  // namespace weakspot::lift
