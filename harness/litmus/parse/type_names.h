// Reads the name of a C type, for initial states and C threads alike.
#pragma once

#include <optional>

#include "harness/base/text/scanner.h"
#include "harness/litmus/value.h"

namespace weakspot::litmus {

struct Declared {
  Type type;
  bool is_flag = false;   ///< an atomic_flag, or a pointer to one
  bool is_const = false;  ///< the part before any stars
  /// How many stars the atomic object has, if it is or points to one.
  std::optional<uint8_t> stars_of_atomic;

  [[nodiscard]] bool is_atomic() const { return stars_of_atomic == type.stars; }
  [[nodiscard]] Declared pointee() const { return {type.pointee(), is_flag, is_const, stars_of_atomic}; }
};

/// Takes C++'s `std::`, if that comes next.
bool accept_std(Scanner& in);

bool sees_type(const Scanner& in);
/// The part before any stars, if a type comes next.
std::optional<Declared> read_base_type(Scanner& in);
Declared read_stars(Scanner& in, Declared base);
/// A whole type, with its stars, if one comes next.
std::optional<Declared> read_type(Scanner& in);

}  // namespace weakspot::litmus
