#include "harness/commands/hunt/check/checker.h"

#include <numeric>
#include <utility>

namespace weakspot::hunt {
namespace {

std::vector<std::pair<uint32_t, uint32_t>> neighbours_of(const Events& events) {
  if (std::ranges::none_of(events.stores, [](const CellStore& it) { return it.twin < CellStore::many; })) return {};
  std::vector neighbours(events.all.size(), std::pair(none, none));
  for (uint32_t event = 0; const uint32_t end : events.thread_ends) {
    for (std::vector last(events.masks.size(), none); event < end; ++event) {
      const uint32_t before = std::exchange(last[events.all[event].cell], event);
      neighbours[event].first = before;
      if (before != none) neighbours[before].second = event;
    }
  }
  return neighbours;
}

}  // namespace

Checker::Checker(const generator::Program& program, const Rules& rules, Clauses enabled)
    : rules_(rules),
      events_(program, rules, enabled),
      neighbours_(neighbours_of(events_)),
      has_failed_(events_.stores.size()),
      seen_(events_.all.size()),
      final_(events_.masks.size(), none),
      links_(events_.stores.size()),
      last_seen_(events_.masks.size()),
      is_written_back_(events_.masks.size()) {
  std::ranges::transform(events_.all, seen_.begin(), &CellEvent::place);
  for (const AcyclicUnion& axiom : rules.axioms) {
    Graph& graph = graphs_.emplace_back(overwriting_of(events_.stores.size()));
    add_program_order(program, events_.nodes, rules, axiom.rules & enabled, graph);
    for (uint32_t store = events_.masks.size(); store < events_.stores.size(); ++store) {
      graph.add_edge(events_.stores[store].node, overwriting_of(store));
    }
    hazards_.push_back(axiom.has_hazard && (enabled & hazard_clause) != 0 ? Hazards(events_, graph) : Hazards());
    graph.fix();
  }
}

Fault Checker::check(const uint64_t* results) {
  note_failures(results);
  if (!find_sources(results)) return Fault::value;
  resolve_twins();
  if (!link_updates() || (rules_.forbids_fragments && has_fragment())) return Fault::order;
  for (size_t i = 0; i < graphs_.size(); ++i) {
    if (!add_communication(rules_.axioms[i], graphs_[i])) return Fault::order;
    if (!hazards_[i].empty()) add_hazards(hazards_[i], graphs_[i]);
    if (graphs_[i].has_cycle(events_.node_count)) return Fault::order;
  }
  return Fault::absent;
}

void Checker::note_failures(const uint64_t* results) {
  for (const auto& [it, place, first_event, end_event] : events_.conditions) {
    const bool failed = has_failed(*it, results + place);
    for (uint32_t event = first_event; event < end_event; ++event) {
      const uint32_t store = events_.all[event].place;
      has_failed_[store] = failed ? 1 : 0;
      seen_[event] = failed ? none : store;
    }
  }
}

/// Returns false if some value has none.
bool Checker::find_sources(const uint64_t* results) {
  const auto first_store_of = [&](const CellEvent& read) {
    uint64_t value = 0;
    std::memcpy(&value, reinterpret_cast<const char*>(results) + read.place, sizeof value);
    const uint32_t store = events_.store_of(read.cell, value & events_.masks[read.cell]);
    return store != none && has_failed_[store] != 0 && events_.stores[store].twin == none ? none : store;
  };
  reads_of_twins_.clear();
  for (uint32_t store = 0; store < links_.size(); ++store) {
    const uint32_t node = events_.stores[store].node;
    links_[store] = {store, none, store, 0, node == none ? overwriting_of(store) : node};
  }
  for (const uint32_t i : events_.reads) {
    const uint32_t store = first_store_of(events_.all[i]);
    if (store == none) return false;
    const uint32_t twin = events_.stores[store].twin;
    seen_[i] = twin == none ? store : none;
    links_[store].overwriting = overwriting_of(store);
    if (twin < CellStore::many) reads_of_twins_.emplace_back(i, store);
  }
  return std::ranges::all_of(events_.finals, [&](const CellEvent& read) {
    const uint32_t store = first_store_of(read);
    if (store == none) return false;
    const uint32_t twin = events_.stores[store].twin;
    final_[read.cell] = twin == none ? store : twin == CellStore::many ? none : twin;
    return true;
  });
}

/// Two stores of one thread have the same value. A read is of the second if its thread has seen a store that follows
/// the first, and of the first if its thread goes on to see one that lies between them.
void Checker::resolve_twins() {
  for (const auto& [event, first] : reads_of_twins_) {
    const uint32_t second = events_.stores[first].twin;
    const auto seen_at = [&](uint32_t neighbour) { return neighbour == none ? none : seen_[neighbour]; };
    const auto is_by_writer = [&](uint32_t store) {
      return store != none && events_.stores[store].thread == events_.stores[second].thread;
    };
    const uint32_t before = seen_at(neighbours_[event].first);
    const uint32_t after = seen_at(neighbours_[event].second);
    const bool is_initial = events_.stores[first].thread == none;
    if (before != none && before > first && (is_initial || is_by_writer(before))) {
      seen_[event] = second;
      links_[second].overwriting = overwriting_of(second);
    } else if (is_by_writer(after) && first < after && after < second) {
      seen_[event] = first;
    }
  }
}

/// Returns false if two updates have read one store.
bool Checker::link_updates() {
  const auto source_of = [&](const CellUpdate& it) { return has_failed_[it.store] != 0 ? none : seen_[it.read]; };
  for (const CellUpdate& it : events_.updates) {
    if (source_of(it) == none) continue;
    if (std::exchange(links_[source_of(it)].next, it.store) != none) return false;
    links_[it.store].position = 1;
  }
  // Updates that read each other in a circle keep that position. Their edges make a cycle.
  for (const CellUpdate& it : events_.updates) {
    const uint32_t first = source_of(it);
    if (first == none || links_[first].position != 0) continue;
    uint32_t last = first;
    for (uint32_t position = 1; links_[last].next != none; ++position) {
      last = links_[last].next;
      links_[last].first = first;
      links_[last].position = position;
    }
    links_[first].last = last;
  }
  return true;
}

/// Whether a whole read took two neighbouring cells from different stores, of which one surely overwrote the other.
bool Checker::has_fragment() const {
  const std::vector<CellStore>& stores = events_.stores;
  // The store to the next cell in this direction, if the same whole access has one.
  const auto beside = [&](uint32_t store, int direction) {
    const uint32_t other = store + direction;
    return stores[store].thread != none && other < stores.size() && stores[other].whole == stores[store].whole ? other
                                                                                                               : none;
  };
  const auto is_before = [&](uint32_t a, uint32_t b) {
    return stores[a].thread == none || (stores[a].thread == stores[b].thread && a < b);
  };
  for (uint32_t i = 1; i < seen_.size(); ++i) {
    const uint32_t low = seen_[i - 1];
    const uint32_t high = seen_[i];
    if (!events_.all[i].is_read() || !events_.all[i].continues_whole || low == none || high == none) continue;
    const uint32_t missed_high = beside(low, 1);
    const uint32_t missed_low = beside(high, -1);
    if (missed_high == high) continue;
    if (missed_high != none && (missed_low != none || is_before(high, missed_high))) return true;
    if (missed_low != none && is_before(low, missed_low)) return true;
  }
  return false;
}

/// Returns false if coherence is broken in a way that takes no search.
bool Checker::add_communication(const AcyclicUnion& axiom, Graph& graph) {
  graph.reset();
  for (const ConditionalWrite& it : events_.conditions) {
    for (uint32_t event = it.first_event; event < it.end_event && seen_[event] == none; ++event) {
      graph.drop_edges_into(events_.all[event].node);
    }
  }
  for (const CellUpdate& it : events_.updates) {
    if (axiom.has_co && has_failed_[it.store] == 0 && seen_[it.read] != none) {
      graph.add_edge(overwriting_of(seen_[it.read]), events_.stores[it.store].node);
    }
  }
  for (uint32_t thread = 0; thread < events_.thread_ends.size(); ++thread) {
    if (!add_thread(thread, axiom, graph)) return false;
    for (const CellEvent& it : events_.finals) {
      const uint32_t last = final_[it.cell];
      if (axiom.has_co && last != none && last != last_seen_[it.cell] && !add_co(last_seen_[it.cell], last, graph)) {
        return false;
      }
    }
  }
  return true;
}

/// It finds the edges of co in a pass of its own, so that a model without the hazard pays nothing for it.
void Checker::add_hazards(Hazards& hazards, Graph& graph) {
  hazards.start_run();
  for (const CellUpdate& it : events_.updates) {
    if (has_failed_[it.store] == 0 && seen_[it.read] != none) hazards.note_co(seen_[it.read], it.store);
  }
  const auto note_next = [&](uint32_t cell, uint32_t store) {
    if (store == none) return;
    const uint32_t earlier = links_[std::exchange(last_seen_[cell], store)].first;
    if (earlier != links_[store].first) hazards.note_co(links_[earlier].last, links_[store].first);
  };
  for (uint32_t event = 0; const uint32_t end : events_.thread_ends) {
    std::iota(last_seen_.begin(), last_seen_.end(), 0);
    for (; event < end; ++event) note_next(events_.all[event].cell, seen_[event]);
    for (const CellEvent& it : events_.finals) note_next(it.cell, final_[it.cell]);
  }
  hazards.add_edges(events_, seen_, graph);
}

bool Checker::add_thread(uint32_t thread, AcyclicUnion axiom, Graph& graph) {
  std::iota(last_seen_.begin(), last_seen_.end(), 0);
  std::ranges::fill(is_written_back_, 0);
  const uint32_t end = events_.thread_ends[thread];
  for (uint32_t i = thread == 0 ? 0 : events_.thread_ends[thread - 1]; i < end; ++i) {
    const CellEvent event = events_.all[i];
    const uint32_t seen = seen_[i];
    if (seen == none) {
      // The thread's next reads may be of its own write, and so order nothing.
      if (event.role == CellEvent::Role::write_or_write_back) is_written_back_[event.cell] = 1;
      continue;
    }
    const uint32_t last = std::exchange(last_seen_[event.cell], seen);
    if (last != seen) {
      if (axiom.has_co && !add_co(last, seen, graph)) return false;
      if (neighbours_.empty()) is_written_back_[event.cell] = 0;
    } else if (!event.is_read()) {
      return false;  // the thread has read this store before making it
    }
    if (!event.is_read()) continue;
    const CellStore& source = events_.stores[seen];
    const bool is_external = source.thread != thread && source.thread != none && is_written_back_[event.cell] == 0;
    graph.add_edge_if(axiom.has_rfe && is_external, source.node, event.node);
    if (axiom.has_rb && event.role == CellEvent::Role::read) graph.add_edge(event.node, overwriting_of(seen));
  }
  return true;
}

/// Nothing comes between the stores of a chain of updates, so all of one chain comes before all of the other.
inline bool Checker::add_co(uint32_t earlier, uint32_t later, Graph& graph) const {
  const Link& from = links_[earlier];
  const Link& to = links_[later];
  if (from.first == to.first) return from.position < to.position;
  const uint32_t node = events_.stores[to.first].node;
  if (node != none) graph.add_edge(links_[links_[from.first].last].overwriting, node);
  return node != none;  // or it is an initial value
}

Fault fault_of(const generator::Program& program, const Rules& rules, Clauses enabled) {
  return Checker(program, rules, enabled).check(results_of(program).data());
}

}  // namespace weakspot::hunt
