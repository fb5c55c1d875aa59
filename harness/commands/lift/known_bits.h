// What is known of a value before a thread runs, whatever its loads read.
#pragma once

#include "harness/litmus/value.h"

namespace weakspot::lift {

struct KnownBits {
  litmus::Value mask = 0;  ///< of the bits that are known
  litmus::Value bits = 0;  ///< 0 outside the mask
  /// It may have a dependency on an access to shared memory. Even a known value may: see `x & 0`.
  bool is_dependent = false;
  bool operator==(const KnownBits&) const = default;

  static KnownBits of(litmus::Value value) { return {-1, value}; }
  static KnownBits loaded() { return {.is_dependent = true}; }

  [[nodiscard]] std::optional<litmus::Value> value() const { return mask == -1 ? std::optional(bits) : std::nullopt; }
  /// The value, if a constant can take its place.
  [[nodiscard]] std::optional<litmus::Value> constant() const { return is_dependent ? std::nullopt : value(); }
  /// Whether it is other than 0.
  [[nodiscard]] std::optional<bool> truth() const;
};

/// What holds of a value that may be either.
KnownBits common(const KnownBits& a, const KnownBits& b);
KnownBits convert(const KnownBits& value, litmus::Type type);
/// As litmus::apply.
KnownBits apply(litmus::Operator op, const KnownBits& left, const KnownBits& right, litmus::Type type);

}  // namespace weakspot::lift
