#include "harness/commands/hunt/check/graph.h"

namespace weakspot::hunt {

[[gnu::noinline]] void Graph::grow() { edges_.resize(2 * edges_.size()); }

void Graph::fix() {
  fixed_last_into_ = last_into_;
  fixed_edges_ = edge_count_;
  path_.resize(last_into_.size());
}

void Graph::reset() {
  last_into_ = fixed_last_into_;
  edge_count_ = fixed_edges_;
}

/// Depth first, against the edges.
bool Graph::has_cycle(uint32_t roots) {
  marks_.assign(last_into_.size(), Mark::unvisited);
  // A store through a pointer to bytes could change the vectors themselves, for all that the compiler knows.
  Mark* const marks = marks_.data();
  const Edge* const edges = edges_.data();
  const uint32_t* const last_into = last_into_.data();
  Edge* const path = path_.data();
  for (uint32_t root = 0; root < roots; ++root) {
    if (marks[root] == Mark::done) continue;
    size_t depth = 0;
    marks[root] = Mark::on_path;
    for (Edge at{root, last_into[root]};;) {
      if (at.next == none) {
        marks[at.from] = Mark::done;
        if (depth == 0) break;
        at = path[--depth];
        continue;
      }
      const Edge edge = edges[at.next];
      at.next = edge.next;
      if (marks[edge.from] == Mark::done) continue;
      if (marks[edge.from] == Mark::on_path) return true;
      marks[edge.from] = Mark::on_path;
      path[depth++] = at;
      at = {edge.from, last_into[edge.from]};
    }
  }
  return false;
}

}  // namespace weakspot::hunt
