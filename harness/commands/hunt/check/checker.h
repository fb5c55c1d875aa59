// Judges the runs of one program, each in time that is linear in its length.
//
// It follows TSOtool (Hangal and others, ISCA 2004). A program is cut into events, one for each cell of each access
// (events.h). Each `acyclic` check of the model becomes a graph on those, and the program order that the check keeps is
// its fixed part (program_order.h). A run then adds the edges that its values show, and is rejected if a graph has a
// cycle.
//
// Values are unique, so a load's value names its store, and gives rf. That leaves the coherence order, which no run
// shows in full. The checker uses only three facts of it. A thread meets the stores of a cell in that order, by
// coherence. An update comes right after the store that it read, by atomicity. And the final value is that of the last
// store.
//
// Each store has a second node, for the moment at which it is overwritten. The store and its readers come before that,
// and its successors in co after, so rb takes one edge for each read.
//
// It never rejects an outcome that the model allows, because each edge holds in every execution with that outcome, and
// lies in the check's relation or its transitive closure. Wherever it is unsure, it leaves an edge out, which can only
// lose a cycle:
//
// - It does not try both orders of two stores that no thread saw.
// - A load of a value that several stores wrote gets no edge, unless its neighbours in the thread tell which it read.
// - A write that failed is taken out of the graph, and no path of program order leads through one that may fail.
// - After a failed compare-and-swap, which may have written the old value back, a load of that value gets no edge of
// rfe.
// - The rules are a subset of the model's relations (terms.h).
//
// docs/hunting.md says what it misses by that.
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
  bool add_communication(const AcyclicUnion& axiom, Graph& graph);
  void add_hazards(Hazards& hazards, Graph& graph);
  bool add_thread(uint32_t thread, AcyclicUnion axiom, Graph& graph);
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
