#include "harness/model/explain/reorderings.h"

#include <algorithm>
#include <bitset>

#include "harness/litmus/state.h"
#include "harness/model/cat/library.h"
#include "harness/model/executions/enumerate.h"

namespace weakspot::model {
namespace {

constexpr size_t uneven_propagation = all_reorderings.size() - 1;
/// A bit for each machine, that is, for each choice of reorderings.
using Machines = std::bitset<size_t{1} << all_reorderings.size()>;

using RelationRows = std::vector<EventSet>;

void unite(RelationRows& rows, Relation more) { std::ranges::transform(rows, more, rows.begin(), std::bit_or()); }

/// A machine can do an execution if what it keeps in order has no cycle with the communication.
Machines able_to_do(const Model& model, Evaluator& relations, const RelationRows& fenced) {
  const auto value = [&](std::string_view name) { return relations.value(model.definitions.find(name)->second); };
  const Relation rfe = value("observed");
  Machines able;
  RelationRows cumulative(fenced.size());
  std::ranges::transform(fenced, value("cumulative"), cumulative.begin(), std::bit_and());
  for (size_t machine = 0; machine < able.size() && !able[0]; ++machine) {
    RelationRows order = fenced;
    for (size_t i = 0; i < uneven_propagation; ++i) {
      if ((machine >> i & 1U) == 0) unite(order, value(all_reorderings[i].name));
    }
    RelationRows global(rfe.begin(), rfe.end());
    if ((machine >> uneven_propagation & 1U) != 0) {
      RelationRows onwards(order.size());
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
    for (size_t i = 0; i < all_reorderings.size(); ++i) {
      if ((machine >> i & 1U) == 0) continue;
      is_least &= !able[machine ^ size_t{1} << i];
      names.append(names.empty() ? "" : "+").append(all_reorderings[i].name);
    }
    if (is_least) alternatives.push_back(names);
  }
  return alternatives;
}

const Model& reorderings_model(const litmus::Semantics& semantics) {
  static std::map<const litmus::Semantics*, Model> models;
  if (!models.contains(&semantics)) {
    Source source = built_in_file("reorderings.cat").value();
    source.text += fmt::format("include \"{}\"", semantics.orderings);
    models.emplace(&semantics, compile(source));
  }
  return models.at(&semantics);
}

/// The relations whose names start with `prefix`, by the words that a profile has for them.
std::map<std::string, NodeId> relations_named(std::string_view prefix, const Model& model) {
  std::map<std::string, NodeId> relations;
  for (const auto& [name, node] : model.definitions) {
    if (!name.starts_with(prefix)) continue;
    std::string words = name.substr(prefix.size());
    std::ranges::replace(words, '-', ' ');
    relations[words] = node;
  }
  return relations;
}

/// The machines that can end in a state, by which of the test's orderings they honour.
struct Able {
  Machines with_all;
  Machines with_none;
  std::map<std::string, Machines> without;  ///< each one in turn
  /// With all, if a kind of fence also held back the reordering with that index.
  std::map<std::pair<std::string, size_t>, Machines> with_stronger;
};

/// The kinds of fence and dependency, by the words that a profile has for them.
struct Orderings {
  std::map<std::string, NodeId> kept;    ///< the pairs that each keeps in order
  std::map<std::string, NodeId> across;  ///< all the pairs that each of the weaker fences stands between
};

void add(Able& able, const Model& model, const Orderings& orderings, const Execution& execution) {
  const auto fenced_without = [&](const auto& is_left_out) {
    RelationRows fenced(execution.candidate.size());
    for (const auto& [words, node] : orderings.kept) {
      unite(fenced, execution.relations.value(is_left_out(words) ? 0 : node));
    }
    return fenced;
  };
  const auto able_without = [&](const auto& is_left_out) {
    return able_to_do(model, execution.relations, fenced_without(is_left_out));
  };
  const RelationRows fenced = fenced_without([](const std::string&) { return false; });
  const Machines with_all = able_to_do(model, execution.relations, fenced);
  able.with_all |= with_all;
  for (const auto& [words, node] : orderings.across) {
    for (size_t i = 0; i < uneven_propagation && with_all.any() && !able.with_all[0]; ++i) {
      const Relation across = execution.relations.value(node);
      RelationRows stronger(across.begin(), across.end());
      const Relation reordered = execution.relations.value(model.definitions.find(all_reorderings[i].name)->second);
      std::ranges::transform(stronger, reordered, stronger.begin(), std::bit_and());
      unite(stronger, fenced);
      able.with_stronger[{words, i}] |=
          stronger == fenced ? with_all : able_to_do(model, execution.relations, stronger);
    }
  }
  able.with_none |= able.with_all.any() ? able.with_all : able_without([](const std::string&) { return true; });
  for (const auto& ordering : orderings.kept) {
    if (able.with_all[0] || is_empty(execution.relations.value(ordering.second))) continue;
    able.without[ordering.first] |= able_without([&](const std::string& words) { return words == ordering.first; });
  }
}

/// Once an ordering has failed, more of the test may have: a compiler may have dropped an access. So where every
/// machine that explains a state has some reorderings in common, only those are claimed.
Machines with_what_all_need(const Machines& able) {
  size_t common = able.size() - 1;
  for (size_t machine = 0; machine < able.size(); ++machine) common &= able[machine] ? machine : common;
  return common == 0 ? able : Machines().set(common);
}

/// The orderings whose failure alone would explain a state, or all of them if it takes several.
std::set<std::string> suspects(const Able& able) {
  std::set<std::string> all;
  std::set<std::string> enough;
  for (const auto& [words, machines] : able.without) (machines.any() ? enough : all).insert(words);
  return enough.empty() ? all : enough;
}

/// A reordering has passed a fence if each machine that needs the reordering for the state would lose the state, were
/// the fence to hold that reordering back.
std::vector<reports::PassedFence> passed_fences(const Able& able) {
  std::vector<reports::PassedFence> passed;
  for (const auto& [change, still_able] : able.with_stronger) {
    const auto& [fence, reordering] = change;
    Machines in_need;
    for (size_t machine = 0; machine < in_need.size(); ++machine) {
      in_need[machine] = able.with_all[machine] && !able.with_all[machine & ~(size_t{1} << reordering)];
    }
    if (in_need.any() && (in_need & still_able).none()) {
      passed.push_back({fence, std::string(all_reorderings[reordering].name)});
    }
  }
  return passed;
}

}  // namespace

Reorderings reorderings_of(const litmus::Test& test, const Unrolling& unrolling, Deadline deadline) {
  const Model& model = reorderings_model(test.semantics());
  const Orderings orderings{relations_named("ordering.", model), relations_named("across.", model)};
  std::map<litmus::State, Able> of_state;
  Effort effort{.deadline = deadline};
  enumerate(test, model, {.unrolling = unrolling}, effort, [&](const Execution& execution) {
    const auto state = execution.state();
    if (state && !of_state[*state].with_all[0]) add(of_state[*state], model, orderings, execution);
    return true;
  });

  Reorderings found;
  Machines of_target;
  std::map<std::string, Machines> of_target_without;
  for (const auto& [state, able] : of_state) {
    if (is_target(test, state)) {
      of_target |= able.with_all;
      for (const auto& [words, machines] : able.without) of_target_without[words] |= machines;
    }
    if (able.with_all[0] || able.with_none.none()) continue;
    found.of_state[state] = least_of(able.with_all.any() ? able.with_all : with_what_all_need(able.with_none));
    if (able.with_all.none()) found.despite[state] = suspects(able);
    found.passed_fences[state] = passed_fences(able);
  }
  found.of_target = least_of(of_target);
  for (const auto& [words, able] : of_target_without) {
    if (Alternatives more = least_of(able, of_target); !more.empty()) found.of_target_without[words] = std::move(more);
  }
  return found;
}

}  // namespace weakspot::model
