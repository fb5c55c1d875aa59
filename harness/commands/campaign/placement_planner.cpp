#include "harness/commands/campaign/placement_planner.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "harness/base/text/error.h"
#include "harness/base/text/strings.h"

namespace weakspot::campaign {
namespace {

affinity::Kind kind_named(const std::string& wanted, std::span<const affinity::Cpu> cpus) {
  std::vector<std::string> known;
  std::vector<std::string> offered;
  for (const auto& [kind, name, meaning] : affinity::kind_names) {
    if (name == wanted && offers(cpus, kind)) return kind;
    known.emplace_back(name);
    if (offers(cpus, kind)) offered.emplace_back(name);
  }
  if (std::ranges::count(known, wanted) > 0) {
    fail<UsageError>("these CPUs have no placement '{}'; they offer {}", wanted, join(offered, ", "));
  }
  fail<UsageError>("there is no placement '{}'{} (the placements are {})", wanted, suggestion(wanted, known),
                   join(known, ", "));
}

size_t number_in_environment(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? 0 : std::strtoull(text, nullptr, 10);
}

/// Slurm grants a number of CPUs, and without a task plugin leaves it to the job to keep to it. Some sites count cores
/// as CPUs, so as many as there are cores means all of them, unless a sweep says that Slurm counts more on this node.
/// Fewer are taken from each package in turn, a core each.
affinity::CpuList granted_by_slurm(const affinity::Machine& machine) {
  const size_t granted = number_in_environment("SLURM_CPUS_ON_NODE");
  std::map<int, size_t> threads_of_core;
  std::map<std::pair<int, size_t>, size_t> cores_of_package;  // by the thread's rank in its core too
  std::set<std::tuple<size_t, size_t, unsigned>> in_order;
  for (const affinity::Cpu& cpu : machine.cpus()) {
    const size_t thread = threads_of_core[cpu.core]++;
    in_order.emplace(thread, cores_of_package[{cpu.package, thread}]++, cpu.number);
  }
  const bool has_all = granted == threads_of_core.size() && granted >= number_in_environment("WEAKSPOT_SLURM_CPUS");
  if (granted == 0 || has_all) return machine.numbers();
  affinity::CpuList cpus;
  for (const auto& [thread, core, number] : in_order) {
    if (cpus.size() < granted) cpus.push_back(number);
  }
  return cpus;
}

bool has_run(const runner::Counts& counts, affinity::Kind kind) {
  return std::ranges::any_of(counts.placements,
                             [&](const auto& it) { return it.placement.kind == kind && it.has_run(); });
}

}  // namespace

affinity::Machine restricted(affinity::Machine machine, const std::string& cpus) {
  try {
    machine.restrict_to(cpus.empty() ? granted_by_slurm(machine) : affinity::parse_cpu_list(cpus));
  } catch (const std::invalid_argument& error) {
    fail<UsageError>("--cpus: {}", error.what());
  }
  return machine;
}

size_t parallelism(const affinity::Machine& machine) {
  const std::optional<double> quota = machine.cpu_quota();
  return quota ? static_cast<size_t>(std::ceil(*quota)) : machine.cpus().size();
}

PlacementPlanner::PlacementPlanner(const affinity::Machine& machine, const Options& options)
    : cpus_(machine.cpus()), cpu_quota_(machine.cpu_quota()), copies_(options.copies) {
  for (const std::string& name : options.placements) kinds_.push_back(kind_named(name, cpus_));
  if (kinds_.empty()) kinds_ = distinct_kinds(cpus_);
}

std::vector<affinity::Wave> PlacementPlanner::waves(size_t threads, uint64_t seed,
                                                    const runner::Counts& earlier) const {
  std::vector<affinity::Kind> kinds = kinds_;
  std::ranges::stable_sort(kinds, {}, [&](affinity::Kind kind) {
    return std::pair(has_run(earlier, kind), slices_.contains(kind) ? slices_.at(kind) : 0);
  });
  // One copy runs even if it has more threads than the quota has CPUs. They then sleep for a part of the time.
  const size_t affordable = cpu_quota_ ? std::max<size_t>(1, static_cast<size_t>(*cpu_quota_) / threads) : SIZE_MAX;
  return plan(cpus_, kinds, threads, seed, std::min(copies_, affordable));
}

void PlacementPlanner::note_slice(const runner::Counts& counts) {
  for (const affinity::Kind kind : kinds_) slices_[kind] += has_run(counts, kind) ? 1 : 0;
}

}  // namespace weakspot::campaign
