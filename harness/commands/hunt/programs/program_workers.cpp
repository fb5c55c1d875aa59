// A worker runs until it is killed. It sends a Message every few milliseconds, and one for each rejection.
#include "harness/commands/hunt/programs/program_workers.h"

#include <bit>
#include <list>
#include <utility>

#include "affinity/spare.h"
#include "harness/base/os/child.h"
#include "harness/base/text/error.h"
#include "harness/commands/hunt/programs/program_runner.h"
#include "harness/commands/hunt/programs/random_program.h"

namespace weakspot::hunt {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

/// A program runs for this long, and under a slow emulator until its runs are worth the translation.
constexpr auto time_of_a_program = 12ms;
constexpr uint64_t least_batches = 4;
constexpr uint32_t percent_with_planted_fault = 20;
constexpr size_t most_rejections = 8;
constexpr auto message_interval = 20ms;
constexpr auto longest_silence = 20s;

/// The results of a rejected run follow it, and then the text of a failure.
struct Message {
  ProgramCounts counts;  ///< since the last
  uint64_t seed = 0;
  size_t result_words = 0;
  size_t failure_bytes = 0;
};

void send_message(int pipe, Message message, const Results& results, const std::string& failure) {
  message.result_words = results.size();
  message.failure_bytes = failure.size();
  std::string bytes(reinterpret_cast<const char*>(&message), sizeof message);
  bytes.append(reinterpret_cast<const char*>(results.data()), 8 * results.size());
  os::write_all(pipe, bytes + failure);
}

class ProgramWorker {
 public:
  ProgramWorker(const ProgramJob& job, ProgramRunner& runner, size_t threads, uint64_t seed, int pipe)
      : job_(job), runner_(runner), threads_(threads), random_(seed), pipe_(pipe) {}

  void run_next_program() {
    const uint64_t seed = job_.only_program.value_or(random_.next());
    const generator::Program program = random_program(job_.forms, job_.rules, seed, {threads_});
    uint64_t accesses = 0;
    for_each_access(program, [&](const generator::Operation&) { ++accesses; });
    const Padding padding = random_padding();
    runner_.load(program, program, padding, job_.rules);
    bool has_passed = true;
    ++counts_.programs;
    uint64_t batches = 0;
    for (const Clock::time_point end = Clock::now() + time_of_a_program; batches < least_batches || Clock::now() < end;
         ++batches) {
      const Results* rejected = runner_.run_batch();
      counts_.runs += runner_.runs_in_batch();
      counts_.accesses += runner_.runs_in_batch() * accesses;
      if (rejected != nullptr) {
        if (!counts_as_known(with_outcome(program, *rejected))) return send(seed, *rejected);
        has_passed = false;
        runner_.load(program, program, padding, other_rules_);
      }
      if (Clock::now() > next_message_) send();
    }
    // Only a program that has passed can show that its planted fault was what the checker caught.
    if (has_passed && !job_.only_program && random_.percent(percent_with_planted_fault)) {
      run_with_planted_fault(program, padding, batches);
    }
  }

 private:
  bool counts_as_known(const generator::Program& rejected) {
    if (job_.known == 0 || fault_of(rejected, other_rules_) != Fault::absent) return false;
    // The rule that counts is the first with which, and those before it, the checker rejects the run.
    Clauses left_out = job_.known;
    while (std::popcount(left_out) > 1 &&
           fault_of(rejected, job_.rules, ~(left_out & (left_out - 1))) == Fault::absent) {
      left_out &= left_out - 1;
    }
    ++counts_.known[std::countr_zero(left_out)];
    return true;
  }

  Padding random_padding() {
    const bool evicts = job_.disturbing != runner::Disturbing::never && random_.percent(10);
    return {.percent_gaps = random_.percent(50) ? 0 : 1U << random_.below(5),
            .percent_evictions = evicts ? 1 + random_.below(4) : 0};
  }

  void run_with_planted_fault(const generator::Program& program, Padding padding, uint64_t batches) {
    const size_t fault = random_.below(planted_fault_names.size());
    const std::optional<generator::Program> planted =
        with_planted_fault(program, static_cast<PlantedFault>(fault), random_);
    if (!planted) return;
    runner_.load(program, *planted, padding, job_.rules);
    bool is_caught = false;
    for (uint64_t batch = 0; batch < batches && !is_caught; ++batch) is_caught = runner_.run_batch() != nullptr;
    ++counts_.planted[fault].programs;
    counts_.planted[fault].caught += is_caught ? 1 : 0;
  }

  void send(uint64_t seed = 0, const Results& rejected = {}) {
    counts_.concurrency = runner_.take_concurrency();
    send_message(pipe_, {std::exchange(counts_, {}), seed}, rejected, "");
    next_message_ = Clock::now() + message_interval;
  }

  const ProgramJob& job_;
  Rules other_rules_ = job_.rules.without(job_.known);
  ProgramRunner& runner_;
  size_t threads_;
  runner::Random random_;
  int pipe_;
  ProgramCounts counts_;
  Clock::time_point next_message_;
};

struct WorkerProcess {
  WorkerProcess(const std::function<int(int)>& work, const affinity::Placement& where)
      : child(work), placement(where) {}

  /// Takes the messages that have come.
  void listen(ProgramSlice& slice, Clock::duration waited) {
    const bool is_open = child.read(unread);
    silence += waited;
    for (Message message; unread.size() >= sizeof message; silence = {}) {
      std::memcpy(&message, unread.data(), sizeof message);
      const size_t end_of_results = sizeof message + 8 * message.result_words;
      if (unread.size() < end_of_results + message.failure_bytes) break;
      slice.counts += message.counts;
      if (message.result_words > 0) {
        slice.rejections.push_back({message.seed, placement, Results(message.result_words)});
        std::memcpy(slice.rejections.back().results.data(), &unread[sizeof message], 8 * message.result_words);
      }
      if (slice.failure.empty()) slice.failure = unread.substr(end_of_results, message.failure_bytes);
      unread.erase(0, end_of_results + message.failure_bytes);
    }
    if (!slice.failure.empty() || (is_open && silence < longest_silence)) return;
    slice.failure =
        fmt::format("the worker on CPUs {} {}", affinity::spell(placement.cpus),
                    is_open ? fmt::format("hung: it was silent for {} s", longest_silence.count()) : child.wait());
  }

  os::Child child;
  const affinity::Placement& placement;
  std::string unread;
  Clock::duration silence{};
};

}  // namespace

ProgramCounts& ProgramCounts::operator+=(const ProgramCounts& more) {
  programs += more.programs;
  runs += more.runs;
  accesses += more.accesses;
  for (size_t i = 0; i < planted.size(); ++i) {
    planted[i] = {planted[i].programs + more.planted[i].programs, planted[i].caught + more.planted[i].caught};
  }
  for (size_t i = 0; i < known.size(); ++i) known[i] += more.known[i];
  concurrency += more.concurrency;
  return *this;
}

ProgramSlice run_programs(const ProgramJob& job, const affinity::Machine& machine, const affinity::Wave& wave,
                          const os::ShouldStop& should_stop) {
  const std::vector<affinity::CpuList> spare = spare_cpus(machine.cpus(), wave, machine.cpu_quota() ? 0 : 2);
  runner::Random seeds(job.seed);
  ProgramSlice slice;
  std::list<WorkerProcess> workers;
  std::vector<int> pipes;
  for (size_t i = 0; i < wave.size() && (i == 0 || !should_stop()); ++i) {
    const auto work = [&, seed = seeds.next()](int pipe) {
      os::leave_crashes_to_parent();
      try {
        ProgramRunner runner(machine, wave[i].cpus, spare[i], job.disturbing, ~seed);
        for (ProgramWorker worker(job, runner, wave[i].cpus.size(), seed, pipe);;) worker.run_next_program();
      } catch (const std::exception& error) {
        send_message(pipe, {}, {}, error.what());
      }
      return 0;
    };
    pipes.push_back(workers.emplace_back(work, wave[i]).child.pipe());
  }
  while (slice.failure.empty() && slice.rejections.size() < most_rejections && !should_stop()) {
    const Clock::time_point start = Clock::now();
    os::await(pipes, message_interval);
    // Time during which this process was suspended is not held against a worker.
    const auto waited = std::min<Clock::duration>(Clock::now() - start, 2 * message_interval);
    for (WorkerProcess& worker : workers) worker.listen(slice, waited);
  }
  return slice;
}

generator::Program program_of(const Rejection& rejection, const ProgramJob& job) {
  return with_outcome(random_program(job.forms, job.rules, rejection.seed, {rejection.placement.cpus.size()}),
                      rejection.results);
}

}  // namespace weakspot::hunt
