// A test's code may be put together in several ways: from the pieces of several compilers, and with either kind of
// outline atomics.
#pragma once

#include "harness/commands/lift/assembly_test.h"

namespace weakspot::lift {

/// One of the functions that may stand at a place in a thread.
struct Alternative {
  std::shared_ptr<const Listing> listing;
  Call call;
};

/// By thread, and then in the order that the thread calls them.
using PieceAlternatives = std::vector<std::vector<std::vector<Alternative>>>;

struct Variant {
  LiftedCode code;
  std::vector<std::vector<size_t>> choices;  ///< the index of the alternative at each place
  std::string_view outline_atomics;          ///< the name of their kind, if it calls any
};

constexpr size_t max_variants = 4096;

/// Alternatives that lift to the same lines count as one. A variant lasts only as long as its visit. Throws Error if a
/// function cannot be lifted, or there are too many variants.
void for_each_variant(const litmus::Test& source, const arch::Architecture& architecture,
                      const PieceAlternatives& alternatives, const std::function<void(const Variant&)>& visit);

}  // namespace weakspot::lift
