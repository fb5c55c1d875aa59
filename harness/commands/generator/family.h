// A shape under every choice of kinds and orders, without the mirror images.
#pragma once

#include <functional>
#include <set>

#include "harness/commands/generator/variant.h"
#include "harness/model/cat/model.h"

namespace weakspot::generator {

struct Choices {
  std::set<Kind> kinds{Kind::exchange, Kind::fetch_add, Kind::compare_exchange};  ///< besides the basic one
  size_t most_updates = 2;
  /// Keeps only the variants whose target this forbids, and allows after any one weakening.
  const model::Model* just_forbidden_by = nullptr;
  /// A larger family is sampled.
  size_t limit = 2000;
  uint64_t seed = 0;
};

struct Family {
  std::set<Variant> members;
  bool is_sample = false;
};

/// `progress` gets a share from 0 to 1 now and then.
Family family_of(
    const Shape& shape, const Choices& choices, const std::function<void(double)>& progress = [](double) {});

}  // namespace weakspot::generator
