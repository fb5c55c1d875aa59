// A directed graph with a fixed part, which the program gives, and a part that each run adds.
#pragma once

#include <cstdint>
#include <vector>

namespace weakspot::hunt {

/// No node, edge or store.
constexpr uint32_t none = UINT32_MAX;

class Graph {
 public:
  explicit Graph(uint32_t nodes) : last_into_(nodes, none), edges_(size_t{3} * nodes + 1) {}

  uint32_t add_node() {
    last_into_.push_back(none);
    return last_into_.size() - 1;
  }

  void add_edge(uint32_t from, uint32_t to) { add_edge_if(true, from, to); }

  /// It has no branch on `is_wanted`, for callers whose condition goes either way at random.
  void add_edge_if(bool is_wanted, uint32_t from, uint32_t to) {
    if (edge_count_ == edges_.size()) [[unlikely]] {
      grow();
    }
    const uint32_t last = last_into_[to];
    edges_[edge_count_] = {from, last};
    last_into_[to] = last + (static_cast<uint32_t>(edge_count_) - last) * static_cast<uint32_t>(is_wanted);
    edge_count_ += static_cast<size_t>(is_wanted);
  }

  /// No path then leads through it.
  void drop_edges_into(uint32_t node) { last_into_[node] = none; }

  /// What it has now is the fixed part.
  void fix();
  /// Leaves only that.
  void reset();

  /// Every cycle must have one of the first `roots` nodes.
  bool has_cycle(uint32_t roots);

 private:
  /// The edges into a node form a list.
  struct Edge {
    uint32_t from;
    uint32_t next;
  };
  enum class Mark : uint8_t { unvisited, on_path, done };

  void grow();

  std::vector<uint32_t> last_into_;
  std::vector<Edge> edges_;
  size_t edge_count_ = 0;
  std::vector<uint32_t> fixed_last_into_;
  size_t fixed_edges_ = 0;

  std::vector<Mark> marks_;
  std::vector<Edge> path_;  ///< each node on it, and the next edge to follow from there
};

}  // namespace weakspot::hunt
