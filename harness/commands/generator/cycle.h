// From a cycle of edges to the program in which it would happen, and the outcome that shows that it did.
#pragma once

#include "harness/commands/generator/edge.h"

namespace weakspot::generator {

constexpr size_t max_cycle_edges = 24;

/// Why no program has this cycle, whatever its forms. Empty if one does.
std::string_view why_impossible(const Cycle& cycle);

/// The edges must share their annotations. Throws Error if the cycle is impossible, or the forms lack an access of it.
Program program_of(const Cycle& cycle, const Forms& forms);

/// The test, named after its edges.
struct CycleTest {
  std::string name;
  std::string text;
};

CycleTest test_of(const Cycle& cycle, const litmus::Dialect& dialect);

}  // namespace weakspot::generator
