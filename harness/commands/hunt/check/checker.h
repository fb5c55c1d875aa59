// Judges the runs of one program, each in time that is linear in its length.
//
// It follows TSOtool (Hangal and others, ISCA 2004). Values are unique, so a load's value names its store. That leaves
// the coherence order, which no run shows in full. The checker uses only what one thread can see of it: a thread meets
// the stores of a cell in that order, and an update comes right after the store that it read. From that it adds edges
// of co and rb to those of rf and of program order, and looks for a cycle. Each edge holds in every execution with this
// outcome, so an outcome that the model allows is never rejected. docs/hunting.md says what it can miss.
//
// Each store has a second node, for the moment at which it is overwritten. The store and its readers come before that,
// and its successors in co after, so rb takes one edge for each read.
#pragma once

#include "harness/commands/hunt/check/hazards.h"
#include "harness/commands/hunt/check/results.h"

namespace weakspot::hunt {

enum class Fault : uint8_t {
  absent,
  value,  ///< a cell had a value that no store gave it
  order,
};

class Checker {
 public:
  /// The program and the rules must outlive it.
  Checker(const generator::Program& program, const Rules& rules, Clauses enabled = all_clauses);

  /// Of a run that left these Results.
  Fault check(const uint64_t* results);

 private:
  /// A store with the updates that follow it, each right after the one that it read.
  struct Link {
    uint32_t first = none;
    uint32_t next = none;
    uint32_t last = none;
    uint32_t position = 0;
    uint32_t overwriting = none;  ///< if nothing has read the store, its own node will do
  };

  void note_failures(const uint64_t* results);
  bool find_sources(const uint64_t* results);
  void resolve_twins();
  bool link_updates();
  [[nodiscard]] bool has_fragment() const;
  bool add_communication(const Axiom& axiom, Graph& graph);
  void add_hazards(Hazards& hazards, Graph& graph);
  bool add_thread(uint32_t thread, Axiom axiom, Graph& graph);
  bool add_co(uint32_t earlier, uint32_t later, Graph& graph) const;
  [[nodiscard]] uint32_t overwriting_of(uint32_t store) const { return events_.node_count + store; }

  const Rules& rules_;
  Events events_;
  std::vector<Graph> graphs_;     ///< by axiom
  std::vector<Hazards> hazards_;  ///< the same
  /// By event, if any store has a twin: the events of its thread and cell on either side.
  std::vector<std::pair<uint32_t, uint32_t>> neighbours_;

  // Of the current run:
  std::vector<uint8_t> has_failed_;  ///< by store
  std::vector<uint32_t> seen_;       ///< by event: the store that it read or wrote, or `none` if that is not known
  std::vector<uint32_t> final_;      ///< the same, by cell
  std::vector<std::pair<uint32_t, uint32_t>> reads_of_twins_;  ///< each event, and the first store with its value
  std::vector<Link> links_;                                    ///< by store
  std::vector<uint32_t> last_seen_;                            ///< by cell, in the current thread
  std::vector<uint32_t> is_written_back_;                      ///< the same
};

/// Of the program's own outcome.
Fault fault_of(const generator::Program& program, const Rules& rules, Clauses enabled = all_clauses);

}  // namespace weakspot::hunt
