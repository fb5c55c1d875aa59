#include "harness/commands/campaign/starvation.h"

#include <fmt/format.h>

#include <algorithm>

#include "harness/base/text/wording.h"

namespace weakspot::campaign {
namespace {

using namespace std::chrono_literals;
using Duration = runner::Clock::duration;

/// Fewer runs than this can be over in one time slice of another program.
constexpr uint64_t few_runs = 100'000;

/// A tenth of what was asked for, where a run takes 10 ns at the least. A second is millions of runs, and always
/// enough.
Duration least_time(const Request& request) {
  const Duration of_runs(request.runs < few_runs ? 0 : std::min<uint64_t>(request.runs, 1'000'000'000));
  return std::min<Duration>(request.time / 10 + of_runs, 1s);
}

/// An idle machine loses next to nothing, however short the campaign or small its CPU quota.
bool is_starved(const runner::Concurrency& had, const Request& request) {
  return had.together < least_time(request) && had.lost > had.together + least_time(request);
}

/// An emulator can spend all of a short slice on translating a new worker's code, without losing a CPU. That is
/// the first slice of each test, so keeping workers between slices would not help.
bool has_hardly_started(const runner::Concurrency& had, const Request& request) {
  const bool ran_on_several_cpus = had.together + had.lost > 0s;
  return ran_on_several_cpus && request.time >= 10ms && had.together < std::min<Duration>(least_time(request), 5ms);
}

std::string spell(Duration time) { return duration(std::chrono::duration<double>(time).count()); }

}  // namespace

std::string why_starved(const runner::Concurrency& had, Duration time, const Request& request) {
  if (!is_starved(had, request)) return {};
  return fmt::format(
      "it was starved: its threads ran at the same time for only {} of {}, as something else had their CPUs",
      spell(had.together), spell(time));
}

std::string why_starved_on(unsigned cpu, const Request& request) {
  if (request.is_for_one_cpu) return {};
  return fmt::format(
      "it was starved: its threads had only one CPU, and so never ran at the same time; if that is what you want, "
      "give --cpus {}",
      cpu);
}

std::string why_starved(size_t threads, const runner::Counts& counts, const Request& request) {
  const auto ran_on_several = [](const runner::PlacementCounts& it) {
    return it.has_run() && it.placement.cpus.size() > 1;
  };
  if (threads < 2 || counts.placements.empty()) return {};
  if (std::ranges::none_of(counts.placements, ran_on_several) && counts.concurrency.lost == 0s) {
    return why_starved_on(counts.placements[0].placement.cpus[0], request);
  }
  return why_starved(counts.concurrency, counts.time, request);
}

Duration time_to_reach(const runner::Concurrency& so_far, const Request& request, bool has_deadline) {
  if (request.runs > 0) return {};
  if (has_deadline) return is_starved(so_far, request) ? least_time(request) : 0s;
  const bool lost_much = so_far.lost > request.time / 4 || is_starved(so_far, request);
  if (lost_much) return std::min<Duration>(so_far.together + so_far.lost, request.time);
  return has_hardly_started(so_far, request) ? least_time(request) : 0s;
}

}  // namespace weakspot::campaign
