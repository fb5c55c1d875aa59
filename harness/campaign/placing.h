// The part of the machine that a run uses, and where it puts each test's threads.
#pragma once

#include "affinity/placement.h"
#include "harness/campaign/options.h"

namespace weakspot::campaign {

/// Within `cpus`, a list such as 0-3,8, if that is given. Throws UsageError.
affinity::Machine restricted(affinity::Machine machine, const std::string& cpus);

class Placing {
 public:
  /// Throws UsageError for a placement that the machine does not offer.
  Placing(const affinity::Machine& machine, const Options& options);

  /// Never empty.
  [[nodiscard]] std::vector<affinity::Wave> waves(size_t threads, uint64_t seed) const;

 private:
  std::vector<affinity::Cpu> cpus_;
  std::vector<affinity::Kind> kinds_;
  size_t copies_;
};

}  // namespace weakspot::campaign
