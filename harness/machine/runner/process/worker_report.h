// The contract between a worker and its parent.
//
// A worker writes a WorkerReport to its pipe at least every `report_interval`, with what it has counted since the last
// one. Its last report says so. The parent takes any other end as a crash, and a long silence as a hang. It ends the
// slice at either, or at a report that is garbled, and keeps the counts that it has. The two share a WorkerState in
// memory, which outlasts a crash.
#pragma once

#include <atomic>
#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "harness/base/text/error.h"
#include "harness/litmus/arch/architectures.h"
#include "harness/machine/runner/hot_loop/concurrency.h"
#include "harness/machine/runner/tuning/setting_counts.h"

namespace weakspot::runner {

constexpr std::chrono::milliseconds report_interval{25};

/// Relaxed accesses will do: neither member publishes anything.
struct alignas(cpu::apart) WorkerState {
  std::atomic<bool> should_stop = false;  ///< the parent asks for an early end
  std::atomic<size_t> subject = 0;        ///< the test or control that is running, to which a crash is due
};

struct Sighting {
  size_t subject = 0;   ///< 0 is the test, and the others are its controls
  litmus::State state;  ///< before the filter
  uint64_t count = 0;
  // Only for a suspect state:
  /// The first time that this worker sees it, and the first time in a plain setting.
  std::optional<Setting> found_with;
  SettingCounts by_setting;
  bool operator==(const Sighting&) const = default;
};

struct WorkerReport {
  std::vector<Sighting> sightings;
  uint64_t given_up = 0;
  SettingCounts runs_by_setting;
  Concurrency concurrency;
  bool is_memory_bound = true;
  std::optional<Setting> best;
  bool is_last = false;
  std::string failure;
  bool operator==(const WorkerReport&) const = default;
};

class GarbledReport : public Error {
 public:
  GarbledReport() : Error("the worker's report is garbled") {}
};

/// Both ends are one program, so the bytes are in its own layout.
std::string encode(const WorkerReport& report);
/// Takes a report off the front of `bytes`, if a whole one is there. Throws GarbledReport.
std::optional<WorkerReport> decode(std::string& bytes);

}  // namespace weakspot::runner
