#include "harness/model/reorderings.h"

#include <algorithm>
#include <bitset>

#include "harness/litmus/state.h"
#include "harness/model/enumerate.h"
#include "harness/model/library.h"

namespace weakspot::model {
namespace {

/// All but the last are relations in reorderings.cat. A machine is a choice among them, with a bit for each.
constexpr std::array<std::string_view, 6> reordering_names{"store-load", "store-store",      "load-load",
                                                           "load-store", "store-forwarding", "uneven-propagation"};
constexpr size_t uneven_propagation = 5;
using Machines = std::bitset<size_t{1} << reordering_names.size()>;

using Rows = std::vector<EventSet>;

void unite(Rows& rows, Relation more) { std::ranges::transform(rows, more, rows.begin(), std::bit_or()); }

/// A machine can do an execution if what it keeps in order has no cycle with the communication.
Machines able_to_do(const Model& model, Evaluator& relations, const Rows& fenced) {
  const auto value = [&](std::string_view name) { return relations.value(model.definitions.find(name)->second); };
  const Relation rfe = value("rfe");
  Machines able;
  Rows cumulative(fenced.size());
  std::ranges::transform(fenced, value("cumulative"), cumulative.begin(), std::bit_and());
  for (size_t machine = 0; machine < able.size() && !able[0]; ++machine) {
    Rows order = fenced;
    for (size_t i = 0; i < uneven_propagation; ++i) {
      if ((machine >> i & 1U) == 0) unite(order, value(reordering_names[i]));
    }
    Rows global(rfe.begin(), rfe.end());
    if ((machine >> uneven_propagation & 1U) != 0) {
      Rows onwards(order.size());
      assign_sequence(global, order, rfe);
      assign_sequence(onwards, rfe, cumulative);
      unite(global, onwards);
    }
    unite(order, global);
    unite(order, value("always-ordered"));
    able[machine] = is_acyclic(order);
  }
  return able[0] ? able.set() : able;
}

/// The least of the machines, leaving out any that `known` has.
Alternatives least_of(const Machines& able, const Machines& known = {}) {
  Alternatives alternatives;
  for (size_t machine = 1; machine < able.size(); ++machine) {
    bool is_least = able[machine] && !known[machine];
    std::string names;
    for (size_t i = 0; i < reordering_names.size(); ++i) {
      if ((machine >> i & 1U) == 0) continue;
      is_least &= !able[machine ^ size_t{1} << i];
      names.append(names.empty() ? "" : "+").append(reordering_names[i]);
    }
    if (is_least) alternatives.push_back(names);
  }
  return alternatives;
}

}  // namespace

Reorderings reorderings_of(const litmus::Test& test, int loop_bound, Deadline deadline) {
  static const Model model = compile(built_in_file("reorderings.cat").value());
  std::map<std::string, NodeId> orderings;
  const std::string prefix = std::string(name(test.architecture)) + ".";
  for (const auto& [name, node] : model.definitions) {
    if (!name.starts_with(prefix)) continue;
    std::string words = name.substr(prefix.size());
    std::ranges::replace(words, '-', ' ');
    orderings[words] = node;
  }

  std::map<litmus::State, Machines> of_state;
  std::map<std::string, Machines> without;
  Effort effort{.deadline = deadline};
  enumerate(test, model, {.unrolling = {loop_bound}}, effort, [&](const Execution& execution) {
    const auto state = execution.state();
    if (!state || of_state[*state][0]) return true;
    const auto able_without = [&](const std::string& left_out) {
      Rows fenced(execution.candidate.size());
      for (const auto& [words, node] : orderings) {
        unite(fenced, execution.relations.value(words == left_out ? 0 : node));
      }
      return able_to_do(model, execution.relations, fenced);
    };
    of_state[*state] |= able_without("");
    for (const auto& [words, node] : orderings) {
      if (is_target(test, *state) && !is_empty(execution.relations.value(node))) without[words] |= able_without(words);
    }
    return true;
  });

  Reorderings found;
  Machines of_target;
  for (const auto& [state, able] : of_state) {
    if (is_target(test, state)) of_target |= able;
    if (able.any() && !able[0]) found.of_state[state] = least_of(able);
  }
  found.of_target = least_of(of_target);
  for (const auto& [words, able] : without) {
    if (Alternatives more = least_of(able, of_target); !more.empty()) found.of_target_without[words] = std::move(more);
  }
  return found;
}

}  // namespace weakspot::model
