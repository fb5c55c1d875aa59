// The atomic calls that can make the accesses of a cycle in C, or stand between them. They have no names in diy7.
#pragma once

#include <compare>
#include <set>
#include <span>

#include "harness/commands/generator/edge.h"

namespace weakspot::generator {

/// Between two accesses, an update works on a location of its own.
enum class CallRole : uint8_t { load, store, between };

/// `basic` is a load, a store or a fence, and a relaxed fence is none at all.
/// The last two are a compare-exchange that fails, with the call's order for that. To succeed, the first would have the
/// same order, and the second would release.
enum class CallKind : uint8_t { basic, exchange, fetch_add, compare_exchange, failing, failing_release };

struct AtomicCall {
  CallRole role = CallRole::between;
  CallKind kind = CallKind::basic;
  bool is_unused = false;  ///< the result of an update
  litmus::Tag order = litmus::Tag::relaxed;
  auto operator<=>(const AtomicCall&) const = default;
};

/// Thread by thread, one for each access and one between each two.
using Calls = std::vector<AtomicCall>;

/// Each choice of calls for a program of loads and stores, all relaxed. `kinds` are those besides the basic one.
std::vector<Calls> relaxed_calls_for(const Program& program, const std::set<CallKind>& kinds, size_t most_updates);
/// The orders that a call can have, the weakest first.
std::span<const litmus::Tag> orders_for(AtomicCall call);

/// The program with these calls in place of its loads and stores, and with an outcome that still shows its cycle.
Program with_calls(Program program, const Calls& calls);
/// Such as +st.rlx-f.sc-ld.rlx+xchg.sc-ld.sc
std::string spell(const Calls& calls);

}  // namespace weakspot::generator
