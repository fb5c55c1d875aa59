// A file of violations that are accepted. They are still listed, but fail nothing. docs/fleets.md has its format.
#pragma once

#include <memory>
#include <set>

#include "harness/base/records/results.h"
#include "harness/base/text/source.h"

namespace weakspot::reports {

class KnownFaults {
 public:
  /// With no file, records keep the marks that they were stored with.
  KnownFaults() = default;
  /// Throws an Error with the line, if one is malformed.
  explicit KnownFaults(const Source& file);

  /// Sets or clears the test's `known_fault`.
  void mark(const MachineRecord& machine, TestRecord& test) const;
  [[nodiscard]] Run marked(Run run) const;

 private:
  struct Entry {
    std::string test;
    // An empty one of these matches all.
    std::string cpu, toolchain, finding;
    std::set<std::string> hosts;
    std::string note;  ///< its file and line, and its comment

    [[nodiscard]] bool accepts(const MachineRecord& machine, const TestRecord& record) const;
  };

  static Entry entry_of(const std::vector<std::string>& words);

  std::shared_ptr<const std::vector<Entry>> entries_;  ///< shared, since a sweep has a copy for each host
};

}  // namespace weakspot::reports
