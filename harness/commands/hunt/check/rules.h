// What the fast checker enforces of a model. It is derived from the model's own `acyclic` checks, and forbids no more.
//
// Of each check it takes rf, co and rb, and the terms that order two events of one thread: by their kinds, a fence
// between them, or a dependency. It also knows the terms on accesses of mixed sizes: the hazard, and the two against
// fragments. Coherence and the atomicity of updates are taken for granted.
//
// Where a check of an architecture's default model NAME says little in that form, models/parts/NAME-for-hunt.cat
// restates what follows from it. That applies to any model with the same formula, whatever its names are.
#pragma once

#include <functional>

#include "harness/commands/generator/program.h"
#include "harness/model/cat/model.h"

namespace weakspot::hunt {

/// A bit for each rule, by its index, and these three.
using Clauses = uint64_t;
constexpr Clauses hazard_clause = Clauses{1} << 61U;
constexpr Clauses atomicity_clause = Clauses{1} << 62U;
constexpr Clauses wholeness_clause = Clauses{1} << 63U;
constexpr Clauses all_clauses = ~Clauses{0};
constexpr size_t max_rules = 61;

/// A rule orders an event before a later one of its thread. These are the rules in which an event can be each.
struct EventRules {
  Clauses as_first = 0;
  Clauses as_second = 0;
};

struct FormRules {
  EventRules read;  ///< also of an update that is one event
  EventRules write;
  Clauses as_fence = 0;
  int whole_bytes = 0;    ///< of each part that is whole, if the access is aligned
  int whole_block = 0;    ///< if it is not, it is whole only within an aligned block of this size
  bool is_usable = true;  ///< on this CPU
};

/// The union of these has no cycle.
struct AcyclicUnion {
  Clauses rules = 0;
  bool has_rfe = false;
  bool has_co = false;
  bool has_rb = false;
  /// A read comes before each store of another thread that a later, overlapping read misses in any of its cells.
  bool has_hazard = false;
};

struct Rules {
  std::vector<std::string> names;  ///< of the rules, as in "the order of a store before a load, across MFence"
  std::vector<FormRules> of_form;
  std::vector<AcyclicUnion> axioms;        ///< at least one has co
  std::vector<std::string> unread_checks;  ///< as written: those that give no rule, and are not taken for granted

  Clauses fenced = 0;
  std::array<Clauses, 4> by_dependency{};
  Clauses direct = 0;  ///< they order only the dependent access itself

  bool has_whole_accesses = false;  ///< in every axiom, what comes before a part of an access comes before all of it
  bool forbids_fragments = false;   ///< short of that: no read takes a part of a write, and misses the rest
  bool update_is_one_event = false;
  bool failed_swap_may_write = false;

  [[nodiscard]] Rules without(Clauses excused) const;
  /// The size of the parts of `access` that are whole.
  [[nodiscard]] int whole_bytes_of(const generator::Operation& access) const;
};

Rules rules_of(const model::Model& model, const generator::Forms& forms,
               const std::function<bool(std::string_view)>& has_feature);

}  // namespace weakspot::hunt
