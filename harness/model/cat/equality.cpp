#include "harness/model/cat/equality.h"

#include <set>

namespace weakspot::model {
namespace {

/// A pair that is met again is taken to be equal. So two variables of `let rec` are equal if their definitions unfold
/// alike for ever, and then their least fixed points are the same.
bool are_same_formula(const Model& left, NodeId left_root, const Model& right, NodeId right_root) {
  const auto label = [](const Node& it) { return std::tuple(it.op, it.base, it.tag_set, it.is_set); };
  std::set<std::pair<NodeId, NodeId>> met;
  for (std::vector pairs{std::pair(left_root, right_root)}; !pairs.empty();) {
    const std::pair<NodeId, NodeId> pair = pairs.back();
    pairs.pop_back();
    if (!met.insert(pair).second) continue;
    const Node& a = left.nodes[pair.first];
    const Node& b = right.nodes[pair.second];
    if (label(a) != label(b)) return false;
    for (size_t i = 0; i < a.operands.size(); ++i) pairs.emplace_back(a.operands[i], b.operands[i]);
  }
  return true;
}

}  // namespace

const Check* find_same_check(const Model& among, const Model& model, const Check& check) {
  const auto found = std::ranges::find_if(among.checks, [&](const Check& it) {
    return it.role == check.role && it.property == check.property && it.is_negated == check.is_negated &&
           are_same_formula(among, it.node, model, check.node);
  });
  return found == among.checks.end() ? nullptr : &*found;
}

}  // namespace weakspot::model
