// The conclusion that a violation's instructions support, or else its reruns.
#pragma once

#include <string>
#include <vector>

#include "harness/base/records/record.h"

namespace weakspot::verdict {

/// A rerun is `absent` only if it was long enough to have shown the violation many times over.
enum class Rerun : uint8_t { untried, absent, seen };

struct Evidence {
  std::string toolchain;
  Rerun again = Rerun::untried;      ///< with nothing changed
  Rerun elsewhere = Rerun::untried;  ///< on other CPUs
  Rerun unoptimized = Rerun::untried;
  std::vector<Rerun> other_compilers;
  /// The dialect's own model, if it allows the state that the chosen one forbids.
  std::string permissive_model;
  bool is_assembly = false;
  /// One of the other compilers showed it, and shares neither a code generator nor flags with this one.
  bool has_unrelated_witness = false;
  /// The architecture's model, if it could judge the compiler's instructions, and whether it allows them the state.
  std::string machine_model;
  bool instructions_allow_it = false;
};

std::pair<reports::Blame, std::string> conclude(const Evidence& evidence);

}  // namespace weakspot::verdict
