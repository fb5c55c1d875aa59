#include "harness/litmus/test.h"

#include <set>

namespace weakspot::litmus {
namespace {

constexpr std::array<std::string_view, 4> architecture_names{"C", "X86", "AArch64", "PPC"};

}  // namespace

std::string_view name(Architecture architecture) { return architecture_names[static_cast<size_t>(architecture)]; }

std::optional<Architecture> architecture_named(std::string_view name) {
  if (name == "X86_64") return Architecture::x86;
  for (size_t i = 0; i < architecture_names.size(); ++i) {
    if (architecture_names[i] == name) return static_cast<Architecture>(i);
  }
  return std::nullopt;
}

bool has_loop(const Thread& thread) {
  bool found = false;
  std::set<int> labels;
  for_each_node(thread.body, [&](const Expr& expr) {
    if (const auto* label = expr.as<Label>()) labels.insert(label->id);
    found |= expr.as<Loop>() || (expr.as<Jump>() && labels.contains(expr.as<Jump>()->label));
  });
  return found;
}

}  // namespace weakspot::litmus
