#include "harness/campaign/placing.h"

#include <algorithm>

#include "harness/text/error.h"
#include "harness/text/strings.h"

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

}  // namespace

affinity::Machine restricted(affinity::Machine machine, const std::string& cpus) {
  try {
    affinity::CpuList allowed = cpus.empty() ? machine.numbers() : affinity::parse_cpu_list(cpus);
    // A Slurm without a task plugin grants a number of CPUs, and leaves it to the job to keep to it.
    const char* granted = std::getenv("SLURM_CPUS_ON_NODE");
    if (cpus.empty() && granted != nullptr) {
      allowed.resize(std::clamp<size_t>(std::strtoull(granted, nullptr, 10), 1, allowed.size()));
    }
    machine.restrict_to(allowed);
  } catch (const std::invalid_argument& error) {
    fail<UsageError>("--cpus: {}", error.what());
  }
  return machine;
}

Placing::Placing(const affinity::Machine& machine, const Options& options)
    : cpus_(machine.cpus()), copies_(options.copies) {
  for (const std::string& name : options.placements) kinds_.push_back(kind_named(name, cpus_));
  if (kinds_.empty()) kinds_ = distinct_kinds(cpus_);
}

std::vector<affinity::Wave> Placing::waves(size_t threads, uint64_t seed) const {
  std::vector<affinity::Wave> waves;
  for (const affinity::Wave& wave : plan(cpus_, kinds_, threads, seed)) {
    // With fewer copies, every pair still gets its turn.
    const size_t wanted = wave[0].kind == affinity::Kind::pairs ? wave.size() : 1;
    for (size_t first = 0; first < wanted; first += std::min(copies_, wanted)) {
      const auto part = std::span(wave).subspan(first, std::min(copies_, wave.size() - first));
      waves.emplace_back(part.begin(), part.end());
    }
  }
  return waves;
}

}  // namespace weakspot::campaign
