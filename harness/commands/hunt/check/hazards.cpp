#include "harness/commands/hunt/check/hazards.h"

#include <utility>

namespace weakspot::hunt {
namespace {

/// A node that comes after both. Either may be `none`.
uint32_t node_after(uint32_t first, uint32_t second, Graph& graph) {
  if (first == none || first == second) return second;
  if (second == none) return first;
  const uint32_t join = graph.add_node();
  graph.add_edge(first, join);
  graph.add_edge(second, join);
  return join;
}

}  // namespace

Hazards::Hazards(const Events& events, Graph& graph) : first_successor_(events.stores.size()) {
  const std::vector<CellEvent>& all = events.all;
  if (std::ranges::none_of(events.reads, [&](uint32_t read) { return all[read].continues_whole; })) return;
  for (uint32_t thread = 0, first = 0; thread < events.thread_ends.size(); ++thread) {
    std::vector after_reads_of(events.masks.size(), none);  // by cell
    for (uint32_t end = first; first < events.thread_ends[thread]; first = end) {
      for (++end; end < all.size() && all[end].continues_whole;) ++end;
      if (!all[first].is_read()) continue;
      uint32_t after_earlier_reads = none;
      for (uint32_t event = first; event < end; ++event) {
        uint32_t& of_cell = after_reads_of[all[event].cell];
        if (end - first > 1) after_earlier_reads = node_after(after_earlier_reads, of_cell, graph);
        of_cell = node_after(of_cell, all[event].node, graph);
      }
      for (uint32_t event = first; event < end && after_earlier_reads != none; ++event) {
        later_reads_.push_back({event, thread, after_earlier_reads});
      }
    }
  }
}

void Hazards::start_run() {
  std::ranges::fill(first_successor_, none);
  successors_.clear();
}

void Hazards::note_co(uint32_t earlier_store, uint32_t later_store) {
  const auto index = static_cast<uint32_t>(successors_.size());
  successors_.push_back({later_store, std::exchange(first_successor_[earlier_store], index)});
}

void Hazards::add_edges(const Events& events, std::span<const uint32_t> seen, Graph& graph) const {
  for (const auto& [event, thread, after_earlier_reads] : later_reads_) {
    if (seen[event] == none) continue;
    for (uint32_t at = first_successor_[seen[event]]; at != none; at = successors_[at].next) {
      const CellStore& missed = events.stores[successors_[at].store];
      graph.add_edge_if(missed.thread != thread, after_earlier_reads, missed.node);
    }
  }
}

}  // namespace weakspot::hunt
