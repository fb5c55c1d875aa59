#include "harness/commands/hunt/programs/program_runner.h"

#include <utility>

#include "harness/commands/hunt/programs/random_program.h"

namespace weakspot::hunt {
namespace {

using runner::Disturbance;
using runner::Disturbances;

/// Each has its own copy of the program's graph, which is large if the threads are many.
constexpr size_t most_checkers = 16;
constexpr size_t least_runs_in_batch = 8;
/// A planted fault may add a location.
constexpr size_t run_stride = (max_program_locations + 1) * location_stride;
static_assert(2 * most_checkers * run_stride <= runner::Arena::bytes);

/// The others are part of the code: see Padding. Variables that share a line are busy neighbours.
constexpr Disturbances from_outside{Disturbance::tlb_misses, Disturbance::tlb_shootdowns, Disturbance::first_touches,
                                    Disturbance::signals, Disturbance::stress_threads};

}  // namespace

ProgramRunner::ProgramRunner(const affinity::Machine& machine, const affinity::CpuList& cpus,
                             const affinity::CpuList& spare_cpus, runner::Disturbing disturbing, uint64_t seed)
    : pinned_(machine, cpus),
      stress_threads_(machine, spare_cpus),
      possible_(runner::prepare_disturbances(cpus.size(), !spare_cpus.empty(), arena_) & from_outside),
      percent_disturbed_(disturbing == runner::Disturbing::always  ? 100
                         : disturbing == runner::Disturbing::never ? 0
                                                                   : 15),
      random_(seed),
      threads_(cpus.size()),
      checkers_(std::min(cpus.size(), most_checkers)),
      runs_((least_runs_in_batch + checkers_ - 1) / checkers_ * checkers_) {
  std::memset(arena_.start(), 0, runs_.size() * run_stride);
  for (Thread& thread : threads_) thread.random = runner::Random(random_.next());
  pinned_.run([&](size_t number) { threads_[number].timer.take(); });
}

char* ProgramRunner::memory_of(size_t run) const { return arena_.start() + run * run_stride; }

void ProgramRunner::load(const generator::Program& checked, const generator::Program& executed, Padding padding,
                         const Rules& rules) {
  program_ = &checked;
  layout_.emplace(checked);
  for (Results& results : runs_) results.resize(layout_->size);
  pinned_.run([&](size_t number) {
    Thread& thread = threads_[number];
    thread.code.emplace(executed, number, padding, thread.random);
    if (number < checkers_) thread.checker.emplace(checked, rules);
  });
}

ProgramRunner::Timing ProgramRunner::random_timing() {
  const Disturbances one = Disturbances::from_bits(1U << random_.below(runner::disturbance_names.size()));
  const Disturbances some = random_.percent(75) ? one : Disturbances::from_bits(random_.below(256));
  return {.disturbances = random_.percent(percent_disturbed_) ? some & possible_ : Disturbances(),
          .disturber = random_.below(threads_.size()),
          .longest_delay = calibration_.spins(16U << random_.below(8)),
          .longest_gap = random_.percent(50) ? 1 : 8U << random_.below(7)};
}

const Results* ProgramRunner::run_batch() {
  const Timing timing = random_timing();
  disturb_pages(timing.disturbances, arena_.start());
  const bool is_stressed = timing.disturbances.has(Disturbance::stress_threads);
  if (is_stressed) stress_threads_.start();
  pinned_.run([&](size_t number) {
    make_runs(number, timing);
    if (is_stressed && number == 0) stress_threads_.stop();
    check_runs(number);
    threads_[number].time = threads_[number].timer.take();
  });
  std::vector<runner::BatchTime> times;
  const Results* rejected = nullptr;
  for (Thread& thread : threads_) {
    times.push_back(thread.time);
    if (const Results* its = std::exchange(thread.rejected, nullptr)) rejected = its;
  }
  concurrency_ += concurrency_of(times);
  return rejected;
}

void ProgramRunner::make_runs(size_t number, const Timing& timing) {
  Thread& thread = threads_[number];
  ThreadCode& code = thread.code.value();
  for (size_t run = 0; run < runs_.size(); ++run) {
    code.set_gaps(timing.longest_gap, thread.random);
    const bool disturbs = number == timing.disturber && !timing.disturbances.empty();
    for (size_t i = 0; disturbs && i < program_->locations.size(); ++i) {
      stress_threads_.aim_at(i, memory_of(run) + i * location_stride);
    }
    pinned_.barrier.wait(number);  // only for the timing: no two runs share memory
    if (disturbs) thread.interrupter.interrupt(timing.disturbances, pinned_.handles);
    runner::spin(thread.random.below(timing.longest_delay));
    code.run(memory_of(run), &runs_[run][layout_.value().threads[number]]);
  }
  cpu::full_fence();             // orders non-temporal stores before the barrier, whose release does not
  pinned_.barrier.wait(number);  // memory and results are final
}

/// It also clears the memory for the next batch.
void ProgramRunner::check_runs(size_t number) {
  Thread& thread = threads_[number];
  for (size_t run = number; thread.checker && run < runs_.size(); run += checkers_) {
    for (size_t i = 0; i < program_->locations.size(); ++i) {
      char* const location = memory_of(run) + i * location_stride;
      std::memcpy(&runs_[run][layout_.value().locations[i]], location, program_->locations[i].size());
      std::memset(location, 0, program_->locations[i].size());
    }
    if (thread.checker->check(runs_[run].data()) != Fault::absent) thread.rejected = &runs_[run];
  }
}

runner::Concurrency ProgramRunner::take_concurrency() {
  pinned_.check_pins();
  return std::exchange(concurrency_, {});
}

}  // namespace weakspot::hunt
