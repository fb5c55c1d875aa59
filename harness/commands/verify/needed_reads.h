// Tells a value from thin air from one that only seems so.
//
// A model's dependencies are those of the source text, and a compiler removes any that make no difference. A write
// needs a read only if, in every execution without thin air, it comes after a read of that value from that place.
#pragma once

#include "harness/model/executions/enumerate.h"

namespace weakspot::verify {

class NeededReads {
 public:
  explicit NeededReads(const litmus::Test& test);

  /// It must have no value from thin air.
  void learn_from(const model::Execution& execution);
  /// With reads-from. A write that was never seen needs every read before it.
  [[nodiscard]] bool make_a_cycle_in(const model::Execution& execution) const;

 private:
  using Access = std::pair<litmus::ByteRange, std::optional<litmus::Value>>;
  using Write = std::pair<size_t, Access>;  ///< with its thread

  [[nodiscard]] Write write_of(const model::Execution& execution, size_t event) const;
  static std::map<size_t, Access> reads_before(const model::Execution& execution, size_t event);

  std::vector<size_t> first_alike_;  ///< by thread, since identical threads may change places
  std::map<Write, std::set<Access>> needed_;
};

}  // namespace weakspot::verify
