// Records as a litmus7 log, for mcompare7 and the tools around it.
#pragma once

#include <string>

#include "reports/record.h"

namespace weakspot::reports {

/// Nothing for a test without outcomes. There is no Hash line: herd's is of its own syntax tree, and mcompare7 refuses
/// logs whose hashes differ.
std::string as_litmus7(const TestRecord& test);

/// herd7 and litmus7 sum up a test in the same words.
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
