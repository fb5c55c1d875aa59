// The words in which herd7 and litmus7 sum up a test.
#pragma once

#include <cstdint>
#include <string_view>

namespace weakspot::reports {

struct Witnesses {
  Witnesses(std::string_view condition, uint64_t targets, uint64_t others);

  std::string_view kind;         ///< Allowed, Forbidden or Required
  std::string_view observation;  ///< Never, Sometimes or Always
  uint64_t satisfying;           ///< the proposition
  uint64_t breaking;
  uint64_t positive;  ///< for the condition, with its quantifier
  uint64_t negative;
  bool is_validated;
};

}  // namespace weakspot::reports
