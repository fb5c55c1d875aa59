// Many cycles at once: all up to a length, all of one shape, or one at random.
#pragma once

#include <functional>
#include <random>

#include "harness/commands/generator/cycle.h"
#include "harness/model/cat/model.h"

namespace weakspot::generator {

/// Communication between threads and from a thread's own store, program order with each order of its accesses, and
/// each fence, dependency and update.
std::vector<Edge> usual_edges(const Forms& forms);

struct CycleChoices {
  const litmus::Dialect* dialect = nullptr;
  std::vector<Edge> edges;
  size_t most_updates = 2;
  /// Keeps only the cycles whose target this forbids, and allows without any one fence, dependency or order.
  const model::Model* just_forbidden_by = nullptr;
  size_t limit = 2000;  ///< a larger family is sampled
  uint64_t seed = 0;
  std::function<void(double)> progress = [](double) {};
};

struct CycleFamily {
  std::vector<CycleTest> tests;
  bool is_sample = false;
};

/// Each cycle comes once, wherever it starts. Those that the dialect cannot write are left out, and so is one with two
/// edges in a row that say no more than one would, such as Fre Coe.
CycleFamily cycles_up_to(size_t length, const CycleChoices& choices);
/// With any of the edges in place of each of the shape's edges of program order.
CycleFamily cycles_shaped_as(const Cycle& shape, const CycleChoices& choices);

/// Nothing if the edges that it picked make no cycle.
std::optional<Cycle> random_cycle(const std::vector<Edge>& edges, size_t length, std::mt19937_64& random);

}  // namespace weakspot::generator
