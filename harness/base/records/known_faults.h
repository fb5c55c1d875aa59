// A file of violations that are accepted. They are still listed, but fail nothing. docs/fleets.md has its format.
#pragma once

#include <memory>

#include "harness/base/records/results.h"
#include "harness/base/text/source.h"

namespace weakspot::reports {

class KnownFaults {
 public:
  /// With no file, records keep the marks that they were stored with.
  KnownFaults() = default;
  /// Throws an Error with the line, if one is malformed.
  explicit KnownFaults(const Source& file);

  /// Sets or clears the test's `known_fault`. Several threads may call it at once.
  void mark(const MachineRecord& machine, TestRecord& test) const;
  [[nodiscard]] Run marked(Run run) const;
  /// A warning for each line that has matched none of the violations which this, or a copy of it, was shown.
  [[nodiscard]] std::vector<std::string> unmatched_lines() const;

 private:
  struct Entry;
  struct Index;

  static Entry entry_of(const std::vector<std::string>& words);

  std::shared_ptr<Index> index_;  ///< shared, since a sweep has a copy for each host
};

}  // namespace weakspot::reports
