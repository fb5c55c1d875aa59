// Adds to a graph what the rules order within each thread, with a few edges for each event.
//
// A rule orders many events before many others. So each rule keeps a barrier: one node that comes after all its first
// events so far, or all before its last fence. Each of its second events gets an edge from that. An edge is left out
// where another rule already gives a path.
#pragma once

#include <span>

#include "harness/commands/hunt/check/graph.h"
#include "harness/commands/hunt/check/rules.h"

namespace weakspot::hunt {

/// The parts of a read or a write. They are not ordered with each other.
struct NodeRange {
  uint32_t first = 0;
  uint32_t end = 0;
};

/// An update that is one event has only reads.
struct OperationNodes {
  NodeRange reads, writes;
};

/// `nodes` has those of each operation, a thread after another.
void add_program_order(const generator::Program& program, std::span<const OperationNodes> nodes, const Rules& rules,
                       Clauses enabled, Graph& graph);

}  // namespace weakspot::hunt
