// Sorts sightings into kinds, and reports the first of each.
//
// A sighting has a few suspects, of which at least one has failed. Two are of one kind if they have a suspect in
// common, and the kind then keeps only those that all its sightings have.
#pragma once

#include "harness/commands/hunt/sighting.h"

namespace weakspot::hunt {

class Kinds {
 public:
  /// Returns the number of its kind. A new kind gets the next.
  size_t add(const std::set<std::string>& suspects, uint64_t count = 1);

  struct Kind {
    std::set<std::string> suspects;
    uint64_t count = 0;
  };
  std::vector<Kind> all;
};

class Findings {
 public:
  Findings(const Context& context, reports::SummaryRecord& summary) : context_(context), summary_(summary) {}

  void add(std::vector<Sighting> sightings);
  /// The checker's rules that the machine is known to break: each is the only suspect of some kind.
  [[nodiscard]] Clauses known_rules() const;
  /// Counts programs that broke a known rule, and so were not cut down.
  void add_repeats(size_t rule, uint64_t count);
  /// For something that went wrong. Only the first with each description is reported.
  void add_trouble(reports::TestRecord record);

  /// The first rejected run that the model did not confirm gets an `unjudged` record.
  void finish(reports::HuntTotals& totals);

 private:
  std::string report(const Sighting& sighting);
  [[nodiscard]] reports::TestRecord kept_as_seen(const Sighting& sighting, std::optional<bool> shows_alone) const;
  [[nodiscard]] std::string keep(const std::string& name, const std::string& text) const;
  void emit(reports::TestRecord record);

  const Context& context_;
  reports::SummaryRecord& summary_;
  Kinds kinds_;
  std::vector<std::string> names_;  ///< by kind
  std::set<std::string> troubles_;
  uint64_t unconfirmed_ = 0;
  std::optional<Sighting> first_unconfirmed_;
};

}  // namespace weakspot::hunt
