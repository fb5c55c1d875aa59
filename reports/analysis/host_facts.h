// Finds what the hosts with a violation have in common that the others lack: a CPU, a microcode, a kernel.
#pragma once

#include <unordered_map>

#include "harness/base/records/results.h"

namespace weakspot::reports {

/// The same for the records of one violation on any host. A hunt names its tests anew on each, so there it is the kind
/// of finding.
std::string cause_of(const TestRecord& test);

class HostFacts {
 public:
  void add(const Run& run);
  /// A sentence that sets `hosts` against the others that judged `test`. Nothing if there are no others.
  [[nodiscard]] std::string shared_by(const std::vector<std::string>& hosts, const TestRecord& test) const;

 private:
  /// Each as a phrase, such as "microcode 0xa2".
  using Facts = std::vector<std::string>;

  /// For hosts that are alike, how many judged each test.
  std::map<Facts, std::unordered_map<std::string, size_t>> judged_;
  std::unordered_map<std::string, const Facts*> facts_of_host_;
};

}  // namespace weakspot::reports
