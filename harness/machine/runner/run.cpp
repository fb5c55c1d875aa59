// The parent's side: starts the workers, adds up their reports, and notices when one crashes or hangs.
#include "harness/machine/runner/run.h"

#include <sys/mman.h>

#include <algorithm>
#include <list>
#include <memory>

#include "affinity/coverage.h"
#include "affinity/spare.h"
#include "harness/base/os/child.h"
#include "harness/base/text/error.h"
#include "harness/litmus/state.h"
#include "harness/machine/runner/process/worker.h"
#include "harness/machine/runner/process/worker_report.h"

namespace weakspot::runner {
namespace {

/// How long workers get to send their last counts, once they have been asked to stop.
constexpr std::chrono::milliseconds grace{200};
/// Of a cgroup's CPU quota. The rest is for this process, and for workers that are starting.
constexpr double workers_part_of_quota = 0.9;
constexpr size_t stress_threads_per_copy = 2;

/// In memory that forked children see too.
class WorkerStates {
 public:
  explicit WorkerStates(size_t count) {
    void* pages = mmap(nullptr, count * sizeof(WorkerState), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) fail("cannot start a worker: {}", system_reason());
    each = {static_cast<WorkerState*>(pages), count};
    std::uninitialized_default_construct(each.begin(), each.end());
  }
  WorkerStates(const WorkerStates&) = delete;
  WorkerStates& operator=(const WorkerStates&) = delete;
  ~WorkerStates() { munmap(each.data(), each.size_bytes()); }

  std::span<WorkerState> each;
};

bool has_failed_control(const Counts& counts) {
  return std::ranges::any_of(counts.controls, [](const ControlCounts& it) { return !it.failure.empty(); });
}

struct Copy {
  Copy(const Supervision& supervision, const Assignment& assignment, size_t its_placement)
      : child([&](int pipe) { return supervision.worker(assignment, pipe); }),
        state(assignment.state),
        placement(its_placement) {}

  os::Child child;
  WorkerState& state;
  size_t placement;  ///< in Counts::placements
  std::string unread;
  Clock::duration silence{};
  bool has_finished = false;
};

double awake_share(const affinity::Machine& machine, const affinity::Wave& wave) {
  const auto threads = static_cast<double>(wave.size() * wave[0].cpus.size());
  const std::optional<double> quota = machine.cpu_quota();
  return quota ? std::min(1.0, *quota * workers_part_of_quota / threads) : 1;
}

/// The position of each placement in Counts::placements.
using PlacementIndex = std::map<affinity::Placement, size_t>;

class WaveRun {
 public:
  WaveRun(const Job& job, const Schedule::ScheduledWave& slot, Counts& counts, const Supervision& supervision)
      : job_(job), slot_(slot), counts_(counts), supervision_(supervision), states_(slot.wave->size()) {}

  /// Returns how many copies have started, which is at least one.
  size_t start(const affinity::Machine& machine, PlacementIndex& index, Random& seeds) {
    const affinity::Wave& wave = *slot_.wave;
    // A setting names worker threads, so it only carries over to a placement as wide as the one that it was found on.
    const bool carries_over = std::ranges::all_of(
        counts_.placements, [&](const auto& it) { return it.placement.cpus.size() == wave[0].cpus.size(); });
    const std::optional<Setting> first = carries_over ? counts_.best : std::nullopt;
    // Stress threads would take from a quota what the test needs.
    const std::vector<affinity::CpuList> spare =
        spare_cpus(machine.cpus(), wave, machine.cpu_quota() ? 0 : stress_threads_per_copy);
    for (size_t i = 0; i < std::min<uint64_t>(wave.size(), slot_.runs); ++i) {
      if (i > 0 && Clock::now() - start_ > slot_.time / Schedule::start_one_in) break;
      const auto [entry, is_new] = index.try_emplace(wave[i], counts_.placements.size());
      if (is_new) counts_.placements.push_back({wave[i]});
      const uint64_t runs = slot_.runs / wave.size() + (i < slot_.runs % wave.size() ? 1 : 0);
      copies_.emplace_back(supervision_,
                           Assignment{job_, machine, wave[i].cpus, seeds.next(), first, i == 0 ? start_ : Clock::now(),
                                      start_ + slot_.time, runs, awake_share(machine, wave), states_.each[i], spare[i]},
                           entry->second);
    }
    return started_ = copies_.size();
  }

  /// Returns false if the run is to end here.
  bool supervise() {
    std::optional<Clock::time_point> stopped;
    while (!copies_.empty() && !(stopped && Clock::now() > *stopped + grace)) {
      std::vector<int> pipes;
      for (const Copy& copy : copies_) pipes.push_back(copy.child.pipe());
      const auto start = Clock::now();
      os::await(pipes, report_interval);
      // Time during which this process was suspended is not held against a worker.
      const auto waited = std::min<Clock::duration>(Clock::now() - start, 2 * report_interval);
      copies_.remove_if([&](Copy& copy) { return !listen(copy, waited); });
      if (!stopped && (has_failed_ || supervision_.should_stop())) stopped = Clock::now();
      if (stopped || supervision_.has_enough(std::chrono::duration<double>(Clock::now() - start_) / slot_.time)) {
        for (Copy& copy : copies_) copy.state.should_stop.store(true, std::memory_order_relaxed);
      }
    }
    return !stopped;
  }

 private:
  /// Returns whether there is more to come.
  bool listen(Copy& copy, Clock::duration waited) {
    const bool is_open = copy.child.read(copy.unread);
    copy.silence += waited;
    while (const auto report = decode(copy.unread)) {
      add(*report, counts_.placements[copy.placement]);
      if (!report->failure.empty()) note_failure(copy, report->failure);
      copy.has_finished = report->is_last;
      copy.silence = {};
    }
    if (!is_open) {
      const std::string ending = copy.child.wait();
      if (!ending.empty() || !copy.has_finished) {
        note_failure(copy, "the worker " + (ending.empty() ? "exited in the middle of the test" : ending));
      }
    } else if (copy.silence > supervision_.hang_timeout) {
      note_failure(copy, fmt::format("the worker hung: it was silent for {:g} s",
                                     std::chrono::duration<double>(supervision_.hang_timeout).count()));
      return false;
    }
    return is_open;
  }

  void add(const WorkerReport& report, PlacementCounts& here) {
    const size_t cpus = here.placement.cpus.size();
    const auto fits = [&](const std::optional<Setting>& it) {
      return !it || is_within(*it, space_of(job_.test, cpus));
    };
    const auto is_sound = [&](const Sighting& it) {
      return it.subject < job_.compiled.size() && it.state.size() == job_.test.observed.size() && fits(it.found_with);
    };
    if (!fits(report.best) || !std::ranges::all_of(report.sightings, is_sound)) throw GarbledReport();
    for (const auto& [subject, full, count, found_with, by_setting] : report.sightings) {
      const auto state = reported(job_.test, full);
      if (subject > 0) {
        counts_.controls[subject - 1].runs += count;
        counts_.controls[subject - 1].targets += state && is_target(job_.test, *state) ? count : 0;
      } else {
        (state ? counts_.states[*state] : counts_.filtered) += count;
        (state ? here.states[*state] : here.filtered) += count;
        if (state && by_setting != SettingCounts()) counts_.suspects[*state].add(by_setting);
        if (state && found_with && job_.is_suspect(*state)) {
          FirstSighting& first = here.firsts.try_emplace(*state, FirstSighting{full, *found_with}).first->second;
          if (found_with->is_plain() && !first.setting.is_plain()) first = {full, *found_with};
        }
      }
    }
    counts_.given_up += report.given_up;
    counts_.runs_by_setting.add(report.runs_by_setting);
    here.is_memory_bound &= report.is_memory_bound;
    if (report.best) counts_.best = report.best;
    const auto copies = static_cast<int64_t>(started_);
    counts_.concurrency += {report.concurrency.together / copies, report.concurrency.lost / copies};
  }

  void note_failure(const Copy& copy, const std::string& failure) {
    const size_t subject = copy.state.subject.load(std::memory_order_relaxed);
    const bool is_control = subject > 0 && subject < job_.compiled.size();
    std::string& first = is_control ? counts_.controls[subject - 1].failure : counts_.failure;
    if (first.empty()) first = failure;
    has_failed_ = true;
  }

  const Clock::time_point start_ = Clock::now();
  const Job& job_;
  Schedule::ScheduledWave slot_;
  Counts& counts_;
  const Supervision& supervision_;
  WorkerStates states_;
  std::list<Copy> copies_;
  size_t started_ = 0;
  bool has_failed_ = false;
};

void run_waves(const Job& job, const affinity::Machine& machine, std::span<const affinity::Wave> waves,
               SliceLimit limit, Counts& counts, const Supervision& supervision) try {
  const Clock::time_point start = Clock::now();
  Random seeds(job.seed);
  Schedule schedule(waves, limit, seeds);
  PlacementIndex index;
  for (const PlacementCounts& here : counts.placements) index.emplace(here.placement, index.size());
  while (const auto slot = schedule.next(Clock::now() - start)) {
    const Clock::time_point before = Clock::now();
    WaveRun wave(job, *slot, counts, supervision);
    const size_t copies = wave.start(machine, index, seeds);
    schedule.note_start(Clock::now() - before, copies);
    if (!wave.supervise()) break;
  }
} catch (const Error& error) {
  counts.failure = error.what();
}

}  // namespace

uint64_t Counts::runs() const {
  uint64_t total = filtered;
  for (const auto& [state, count] : states) total += count;
  return total;
}

void run(const Job& job, const affinity::Machine& machine, std::span<const affinity::Wave> waves, SliceLimit limit,
         Counts& counts, const Supervision& supervision) {
  const Clock::time_point start = Clock::now();
  counts.controls.resize(job.compiled.size() - 1);
  if (!has_failed_control(counts)) {
    const uint64_t runs_before = counts.runs();
    run_waves(job, machine, waves, limit, counts, supervision);
    limit.runs -= counts.runs() - runs_before;
    if (limit.is_strict) limit.time = std::max(limit.time - (Clock::now() - start), Clock::duration(1));
  }
  if (has_failed_control(counts) && counts.failure.empty()) {
    Job alone = job;
    alone.compiled.resize(1);
    run_waves(alone, machine, waves, limit, counts, supervision);
  }
  counts.time += Clock::now() - start;
  std::vector<affinity::Placement> ran;
  for (const PlacementCounts& here : counts.placements) {
    if (here.has_run()) ran.push_back(here.placement);
  }
  counts.placements_not_run = not_covered(machine.cpus(), waves, ran);
}

}  // namespace weakspot::runner
