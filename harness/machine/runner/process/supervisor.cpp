#include "harness/machine/runner/process/supervisor.h"

#include <sys/mman.h>

#include <algorithm>
#include <memory>

#include "affinity/spare.h"
#include "harness/machine/runner/process/worker.h"

namespace weakspot::runner {
namespace {

/// How long workers get to send their last counts, once they have been asked to stop.
constexpr std::chrono::milliseconds grace{200};
/// Of a cgroup's CPU quota. The rest is for this process, and for workers that are starting.
constexpr double workers_part_of_quota = 0.9;
constexpr size_t stress_threads_per_copy = 2;

double awake_share(const affinity::Machine& machine, const affinity::Wave& wave) {
  const auto threads = static_cast<double>(wave.size() * wave[0].cpus.size());
  const std::optional<double> quota = machine.cpu_quota();
  return quota ? std::min(1.0, *quota * workers_part_of_quota / threads) : 1;
}

}  // namespace

Supervisor::Supervisor(const affinity::Wave& wave, Clock::duration time, const Supervision& supervision)
    : wave_(wave), time_(time), supervision_(supervision) {
  void* const pages =
      mmap(nullptr, wave.size() * sizeof(WorkerState), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED) fail("cannot start a worker: {}", system_reason());
  states_ = {static_cast<WorkerState*>(pages), wave.size()};
  std::uninitialized_default_construct(states_.begin(), states_.end());
}

Supervisor::~Supervisor() { munmap(states_.data(), states_.size_bytes()); }

size_t Supervisor::start(const affinity::Machine& machine, uint64_t most, Random& seeds, const WorkerMain& work) {
  // Stress threads would take from a quota what the test needs.
  const std::vector<affinity::CpuList> spare =
      spare_cpus(machine.cpus(), wave_, machine.cpu_quota() ? 0 : stress_threads_per_copy);
  for (size_t i = 0; i < std::min<uint64_t>(wave_.size(), most); ++i) {
    const Clock::time_point now = i == 0 ? start_ : Clock::now();
    if (now - start_ > time_ / Schedule::start_one_in && i > 0) break;
    const Assignment assignment{machine,      wave_[i].cpus, spare[i],       i,
                                seeds.next(), now,           start_ + time_, awake_share(machine, wave_),
                                states_[i]};
    const auto main = [&](int pipe) {
      return supervision_.fake_worker ? supervision_.fake_worker(pipe) : serve(assignment, pipe, work);
    };
    processes_.emplace_back(main, i);
  }
  started_ = std::ssize(processes_);
  return processes_.size();
}

bool Supervisor::supervise(const Listener& listener) {
  std::optional<Clock::time_point> stopped;
  while (!processes_.empty() && !(stopped && Clock::now() > *stopped + grace)) {
    std::vector<int> pipes;
    for (const Process& process : processes_) pipes.push_back(process.child.pipe());
    const auto start = Clock::now();
    os::await(pipes, report_interval);
    // Time during which this process was suspended is not held against a worker.
    const auto waited = std::min<Clock::duration>(Clock::now() - start, 2 * report_interval);
    processes_.remove_if([&](Process& process) { return !listen(process, waited, listener); });
    if (!stopped && (has_failed_ || supervision_.should_stop())) stopped = Clock::now();
    if (stopped || supervision_.has_enough(std::chrono::duration<double>(Clock::now() - start_) / time_)) {
      for (WorkerState& state : states_) state.should_stop.store(true, std::memory_order_relaxed);
    }
  }
  return !stopped;
}

bool Supervisor::listen(Process& process, Clock::duration waited, const Listener& listener) {
  const auto note_failure = [&](const std::string& failure) {
    listener.take_failure(process.copy, states_[process.copy].subject.load(std::memory_order_relaxed), failure);
    has_failed_ = true;
  };
  const bool is_open = process.child.read(process.unread);
  process.silence += waited;
  while (const auto report = decode(process.unread)) {
    if (!report->counts.empty()) listener.take_counts(process.copy, report->counts);
    listener.concurrency += {report->concurrency.together / started_, report->concurrency.lost / started_};
    if (!report->failure.empty()) note_failure(report->failure);
    process.has_finished = report->is_last;
    process.silence = {};
  }
  if (!is_open) {
    const std::string ending = process.child.wait();
    if (!ending.empty() || !process.has_finished) {
      note_failure("the worker " + (ending.empty() ? "exited in the middle of the test" : ending));
    }
  } else if (process.silence > supervision_.hang_timeout) {
    note_failure(fmt::format("the worker hung: it was silent for {:g} s",
                             std::chrono::duration<double>(supervision_.hang_timeout).count()));
    return false;
  }
  return is_open;
}

}  // namespace weakspot::runner
