// The classic shapes, which are cycles with names, and their families in C.
#pragma once

#include "harness/commands/generator/family.h"

namespace weakspot::generator {

struct Shape {
  std::string_view name;
  std::string_view edges;
};

std::vector<std::string> shape_names();
/// Throws UsageError.
Shape shape_named(std::string_view name);

/// The shape under every choice of calls and orders, without the mirror images. The dialect must be C.
Family family_of_calls(Shape shape, const FamilyChoices& choices);

}  // namespace weakspot::generator
