// The edges of Armv8's hazard, `[R]; po-loc; [R]; si; rbe`. If a whole read misses another thread's store in one of its
// cells, then each earlier read of any of its cells comes before that store.
//
// The edge may not go to the node at which the read's source is overwritten, as that of rb does. The next store may be
// the thread's own, and the earlier read is not ordered before that. So it goes to each store of another thread that is
// known to follow the source in co. A store has about two of those for each thread, so the time stays linear.
#pragma once

#include "harness/commands/hunt/check/events.h"

namespace weakspot::hunt {

class Hazards {
 public:
  Hazards() = default;
  /// Adds nodes and edges to the fixed part of `graph`.
  Hazards(const Events& events, Graph& graph);

  /// Whether no whole read of several cells has an earlier read of one.
  [[nodiscard]] bool empty() const { return later_reads_.empty(); }

  /// For each run, call this, then `note_co` for each edge that the run shows, and then `add_edges`.
  void start_run();
  void note_co(uint32_t earlier_store, uint32_t later_store);
  /// `seen` has the store that each event read, or `none`.
  void add_edges(const Events& events, std::span<const uint32_t> seen, Graph& graph) const;

 private:
  /// One cell of such a read.
  struct LaterRead {
    uint32_t event;
    uint32_t thread;
    uint32_t after_earlier_reads;  ///< a node
  };
  /// Those of one store form a list.
  struct Successor {
    uint32_t store;
    uint32_t next;
  };

  std::vector<LaterRead> later_reads_;
  std::vector<uint32_t> first_successor_;  ///< by store
  std::vector<Successor> successors_;
};

}  // namespace weakspot::hunt
