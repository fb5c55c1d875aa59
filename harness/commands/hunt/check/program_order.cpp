#include "harness/commands/hunt/check/program_order.h"

#include <bit>

namespace weakspot::hunt {
namespace {

void for_each_rule(Clauses rules, const auto& visit) {
  for (; rules != 0; rules &= rules - 1) visit(std::countr_zero(rules));
}

class ThreadOrder {
 public:
  ThreadOrder(const Rules& rules, Clauses enabled, Graph& graph)
      : rules_(rules),
        enabled_(enabled),
        independent_(enabled & depending(generator::Dependency::none)),
        unconditional_(independent_ & ~rules.fenced),
        graph_(graph) {}

  void start_thread() {
    for_each_rule(enabled_, [&](int rule) {
      states_[rule].waiting.clear();
      states_[rule].after_barrier = all_clauses;  // so that nothing needs an edge until there is a barrier
    });
    unsealed_ = 0;
    source_ = {};
  }

  void add(const generator::Operation& it, const OperationNodes& nodes) {
    using generator::Dependency;
    const FormRules& its = rules_.of_form[it.form->index];
    const Clauses dependent =
        it.dependency == Dependency::none ? 0 : enabled_ & depending(it.dependency) & of_source_.as_first;
    if (it.dependency == Dependency::control) wait(dependent, source_, of_source_);
    seal(its.as_fence);
    if (it.form->reads()) {
      const bool has_value = nodes.writes.first == nodes.writes.end;
      if (it.dependency == Dependency::address || has_value) {
        add_dependency(dependent & its.read.as_second, nodes.reads);
      }
      add_event(nodes.reads, its.read, true);
    }
    if (nodes.writes.first != nodes.writes.end) {
      add_dependency(dependent & its.write.as_second, nodes.writes);
      add_event(nodes.writes, its.write, !it.form->may_fail());
    }
    if (it.dependency == Dependency::address && it.form->kind != generator::FormKind::conditional_store) {
      wait(dependent & ~rules_.direct, source_, of_source_);
    }
    if (!it.is_source) return;
    source_ = nodes.reads;
    of_source_ = its.read;
  }

 private:
  struct Waiting {
    uint32_t node;
    Clauses as_first;  ///< of the unconditional rules
  };

  struct State {
    /// Each of the rule's first events so far is one of these, or comes before one.
    std::vector<Waiting> waiting;
    uint32_t barrier = none;
    /// A second event of one of these comes after some event that comes after the barrier.
    Clauses after_barrier = 0;
  };

  [[nodiscard]] Clauses depending(generator::Dependency dependency) const {
    return rules_.by_dependency[static_cast<size_t>(dependency)];
  }

  void add_dependency(Clauses rules, NodeRange nodes) {
    if ((rules & rules_.direct) == 0) return;
    for (uint32_t from = source_.first; from < source_.end; ++from) add_edges(from, nodes);
  }

  void add_edges(uint32_t from, NodeRange nodes) {
    for (uint32_t to = nodes.first; to < nodes.end; ++to) graph_.add_edge(from, to);
  }

  /// No path may depend on a write that can fail.
  void add_event(NodeRange nodes, EventRules its, bool is_certain) {
    const Clauses as_second = its.as_second & enabled_ & ~rules_.direct;
    seal(as_second & ~rules_.fenced);
    for_each_rule(as_second, [&](int rule) {
      State& state = states_[rule];
      const bool is_needed = (state.after_barrier & as_second) == 0;
      for (uint32_t to = nodes.first; to < nodes.end; ++to) graph_.add_edge_if(is_needed, state.barrier, to);
      state.after_barrier |= is_certain ? its.as_first & unconditional_ : 0;
    });
    wait(its.as_first & independent_, nodes, its, is_certain ? as_second : 0);
  }

  /// The nodes take the place of the last ones that wait, if one of `as_second` orders them after those.
  void wait(Clauses rules, NodeRange nodes, EventRules its, Clauses as_second = 0) {
    for_each_rule(rules, [&](int rule) {
      std::vector<Waiting>& waiting = states_[rule].waiting;
      while (!waiting.empty() && (waiting.back().as_first & as_second) != 0) waiting.pop_back();
      for (uint32_t node = nodes.first; node < nodes.end; ++node) {
        waiting.push_back({node, its.as_first & unconditional_});
      }
    });
    unsealed_ |= nodes.first == nodes.end ? 0 : rules;
  }

  /// Moves each rule's barrier past all that wait.
  void seal(Clauses rules) {
    for_each_rule(rules & unsealed_, [&](int rule) {
      State& state = states_[rule];
      if (state.waiting.size() > 1) {
        Waiting join{graph_.add_node(), all_clauses};
        for (const Waiting& it : state.waiting) {
          graph_.add_edge(it.node, join.node);
          join.as_first &= it.as_first;
        }
        state.waiting.assign(1, join);
      }
      state.barrier = state.waiting[0].node;
      state.after_barrier = 0;
    });
    unsealed_ &= ~rules;
  }

  const Rules& rules_;
  Clauses enabled_;
  Clauses independent_;    ///< they take no dependency
  Clauses unconditional_;  ///< nor a fence
  Graph& graph_;
  std::array<State, max_rules> states_;
  Clauses unsealed_ = 0;
  NodeRange source_;
  EventRules of_source_;
};

/// Those that the program has all the events for, less any that orders only pairs of them that another does too.
Clauses rules_in_use(const generator::Program& program, const Rules& rules, Clauses enabled) {
  std::vector<uint8_t> is_used(rules.of_form.size());
  for (const auto& thread : program.threads) {
    for (const generator::Operation& it : thread) is_used[it.form->index] = 1;
  }
  std::vector<EventRules> events;
  EventRules any;
  Clauses fences = 0;
  for (size_t form = 0; form < is_used.size(); ++form) {
    if (is_used[form] == 0) continue;
    const FormRules& its = rules.of_form[form];
    events.insert(events.end(), {its.read, its.write});
    any = {any.as_first | its.read.as_first | its.write.as_first,
           any.as_second | its.read.as_second | its.write.as_second};
    fences |= its.as_fence;
  }
  Clauses in_use = enabled & any.as_first & any.as_second & (fences | ~rules.fenced);
  for_each_rule(in_use, [&](int rule) {
    const Clauses own = Clauses{1} << rule;
    Clauses wider = in_use & ~own & rules.by_dependency[0] & ~rules.fenced;
    for (const EventRules& it : events) {
      wider &= ((it.as_first & own) != 0 ? it.as_first : all_clauses) &
               ((it.as_second & own) != 0 ? it.as_second : all_clauses);
    }
    if (wider != 0) in_use &= ~own;
  });
  return in_use;
}

}  // namespace

void add_program_order(const generator::Program& program, std::span<const OperationNodes> nodes, const Rules& rules,
                       Clauses enabled, Graph& graph) {
  ThreadOrder order(rules, rules_in_use(program, rules, enabled), graph);
  for (size_t i = 0; const auto& thread : program.threads) {
    order.start_thread();
    for (const generator::Operation& operation : thread) order.add(operation, nodes[i++]);
  }
}

}  // namespace weakspot::hunt
