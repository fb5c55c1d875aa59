// The part of the machine that a campaign uses, and where it puts each test's threads.
#pragma once

#include "affinity/placement.h"
#include "harness/commands/campaign/options.h"
#include "harness/machine/runner/run.h"

namespace weakspot::campaign {

/// Within `cpus`, a list such as 0-3,8, or else within what Slurm granted. Throws UsageError.
affinity::Machine restricted(affinity::Machine machine, const std::string& cpus);

/// How many programs can be kept busy at once, within the machine's CPU quota.
size_t parallelism(const affinity::Machine& machine);

class PlacementPlanner {
 public:
  /// Throws UsageError for a placement that the machine does not offer.
  PlacementPlanner(const affinity::Machine& machine, const Options& options);

  /// Never empty. A slice may end before its last kinds, so those come first that the test's `earlier` slice did not
  /// reach, and then those that have had the fewest slices.
  [[nodiscard]] std::vector<affinity::Wave> waves(size_t threads, uint64_t seed,
                                                  const runner::Counts& earlier = {}) const;
  void note_slice(const runner::Counts& counts);

 private:
  std::vector<affinity::Cpu> cpus_;
  std::optional<double> cpu_quota_;
  std::vector<affinity::Kind> kinds_;
  size_t copies_;
  std::map<affinity::Kind, size_t> slices_;
};

}  // namespace weakspot::campaign
