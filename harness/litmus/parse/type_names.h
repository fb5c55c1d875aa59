// Reads the name of a C type, for initial states and C threads alike.
#pragma once

#include <optional>

#include "harness/base/text/scanner.h"
#include "harness/litmus/value.h"

namespace weakspot::litmus {

/// Takes C++'s `std::`, if that comes next.
bool accept_std(Scanner& in);

bool sees_type(const Scanner& in);
/// The part before any stars, if a type comes next.
std::optional<Type> read_base_type(Scanner& in);
Type read_stars(Scanner& in, Type base);
/// A whole type, with its stars, if one comes next.
std::optional<Type> read_type(Scanner& in);
/// Refuses a qualifier that the type has too many stars to keep.
Type qualified(const Scanner& in, Type type, Qualifier qualifier);

}  // namespace weakspot::litmus
