#include "harness/verdict/controls.h"

#include <algorithm>

#include "harness/litmus/state.h"
#include "harness/text/error.h"

namespace weakspot::verdict {
namespace {

/// Controls are an aid, and a large test should not wait long for them.
constexpr std::chrono::seconds longest_search{2};

/// A race that the weakening opens does not matter: it is the fault that the control stands for.
bool allows_target(const litmus::Test& test, const model::Model& model, model::Deadline deadline) {
  try {
    return std::ranges::any_of(allowed(test, model, deadline).states, [&](const auto& entry) {
      return entry.second.verdict == model::Verdict::allowed && is_target(test, entry.first);
    });
  } catch (const Error&) {
    return false;  // it could follow a wild pointer, and take the worker down
  }
}

}  // namespace

std::optional<std::vector<litmus::Weakened>> controls_of(const litmus::Test& test, const Ruling& ruling,
                                                         model::Deadline deadline) {
  if (ruling.model == nullptr || judge_target(test, ruling.set) != model::Verdict::forbidden) return std::nullopt;
  deadline = std::min(deadline, model::Deadline::clock::now() + longest_search);
  std::vector<litmus::Weakened> controls;
  const bool ended_early = offer_weakenings(test, [&](litmus::Weakened weakened) {
    if (model::Deadline::clock::now() > deadline) return true;
    if (allows_target(weakened.test, *ruling.model, deadline)) controls.push_back(std::move(weakened));
    return controls.size() == max_controls;
  });
  if (ended_early && controls.empty()) return std::nullopt;
  return controls;
}

}  // namespace weakspot::verdict
