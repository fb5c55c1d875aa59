// One member of a shape's family: a kind and an order for each step, and its text as a litmus test.
#pragma once

#include <cstdint>
#include <optional>
#include <tuple>

#include "harness/commands/generator/shape.h"

namespace weakspot::generator {

/// As bits, so that an order is weaker than those that have all of its.
enum class Order : uint8_t { relaxed = 0, acquire = 1, release = 2, acq_rel = 3, seq_cst = 7 };

constexpr bool is_within(Order weaker, Order stronger) {
  return (static_cast<unsigned>(weaker) & ~static_cast<unsigned>(stronger)) == 0;
}

/// `basic` is a load, a store or a fence, and a relaxed fence is none at all.
/// The last two are a compare-exchange that fails, with the step's order for that. To succeed, the first would have the
/// same order, and the second would release.
enum class Kind : uint8_t { basic, exchange, fetch_add, compare_exchange, failing, failing_release };

/// Of every location.
struct AtomicType {
  int bytes = 4;
  bool is_volatile = false;
};

struct Step {
  Kind kind = Kind::basic;
  bool is_unused = false;  ///< the result of an update
  Order order = Order::relaxed;
  bool operator==(const Step&) const = default;
  bool operator<(const Step& other) const {
    return std::tie(kind, is_unused, order) < std::tie(other.kind, other.is_unused, other.order);
  }
};

/// Where a step stands: at an access of the shape, or between two, where an update works on a location of its own.
struct Slot {
  size_t thread = 0;
  std::optional<Access> access;
};

/// A step for each slot.
using Variant = std::vector<Step>;

std::vector<Slot> slots_of(const Shape& shape);
/// The steps that can play a slot's part, all relaxed.
std::vector<Step> steps_for(const Shape& shape, const Slot& slot);
/// Whether `step` can follow `earlier`, the steps of the slots before its own.
bool fits_after(const Shape& shape, const Variant& earlier, Step step);
/// The orders that a step can have, the weakest first.
std::vector<Order> orders_for(const Slot& slot, Kind kind);

/// Such as SB+st.rlx-f.sc-ld.rlx+xchg.sc-ld.sc
std::string name_of(const Shape& shape, const Variant& variant, AtomicType type = {});
/// The .litmus file, which herd7 reads too if it has the default type.
std::string text_of(const Shape& shape, const Variant& variant, AtomicType type = {});

}  // namespace weakspot::generator
