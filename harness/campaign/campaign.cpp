#include "harness/campaign/campaign.h"

#include <algorithm>

#include "harness/campaign/budget.h"
#include "harness/campaign/compilation.h"
#include "harness/campaign/machine_record.h"
#include "harness/campaign/placing.h"
#include "harness/campaign/replay.h"
#include "harness/kernel/host.h"
#include "harness/text/error.h"

namespace weakspot::campaign {
namespace {

using namespace std::chrono_literals;

/// Without a limit, a test gets a second, or less so that all of them take a minute.
Clock::duration default_time(size_t tests) { return std::clamp<Clock::duration>(Clock::duration(1min) / std::max<size_t>(tests, 1), 50ms, 1s); }

std::vector<catalogue::Selected> selected_by(const Options& options) {
  std::vector<catalogue::Selected> selected = catalogue::select(options.tests);
  if (options.tests.empty()) std::erase_if(selected, [](const auto& it) { return it.test && !kernel::is_for_this_architecture(*it.test); });
  return selected;
}

class Campaign {
 public:
  Campaign(const Options& options, const Observer& observer)
      : options_(options), observer_(observer),
        reference_(options.allowed_log.empty() ? verdict::Reference::of_model(options.model) : verdict::Reference::of_log(options.allowed_log)),
        machine_(restricted(affinity::Machine::detect(), options.cpus)), placing_(machine_, options) {}

  /// Every stage, from text to verdict.
  reports::SummaryRecord run() {
    std::vector<catalogue::Selected> selected = selected_by(options_);
    toolchains_ = toolchains_of(options_, stop_at(0.5, "asking the compiler"));
    observer_.record(machine_record(machine_, toolchains_, options_));

    trials_ = spread(ruled_on(std::move(selected)), toolchains_);
    const size_t cpus = machine_.cpus().size();
    compile_tests(trials_, toolchains_, {.at_once = cpus, .should_stop = stop_at(0.75, "compiling")});
    compile_controls(trials_, toolchains_, {.at_once = cpus, .should_stop = stop_at(0.35, "compiling controls")});

    options_.budget ? run_within_budget() : run_in_turn();

    summary_.seconds = std::chrono::duration<double>(Clock::now() - start_).count();
    summary_.asserts_claims = options_.asserts_claims;
    summary_.was_interrupted = observer_.is_interrupted();
    observer_.record(summary_);
    return summary_;
  }

 private:
  /// When `part` of the budget will have passed.
  [[nodiscard]] Clock::time_point deadline(double part = 1) const {
    return options_.budget ? start_ + std::chrono::duration_cast<Clock::duration>(*options_.budget * part) : Clock::time_point::max();
  }

  [[nodiscard]] std::function<bool()> stop_at(double part, const std::string& activity) const {
    return [this, part, activity] {
      observer_.progress(0, activity);
      return observer_.is_interrupted() || Clock::now() > deadline(part);
    };
  }

  std::vector<Trial> ruled_on(std::vector<catalogue::Selected> selected) {
    std::vector<Trial> trials;
    for (catalogue::Selected& one : selected) {
      observer_.progress(0, "asking the model about " + one.heading.name);
      if (observer_.is_interrupted()) break;
      trials.push_back(prepare(std::move(one), reference_, deadline(0.25)));
    }
    return trials;
  }

  [[nodiscard]] size_t runnable() const {
    return static_cast<size_t>(std::ranges::count_if(trials_, [](const Trial& trial) { return !trial.refusal; }));
  }

  [[nodiscard]] bool is_over() const {
    return observer_.is_interrupted() || Clock::now() > deadline() || (options_.stops_on_violation && summary_.with(reports::Status::violation) > 0);
  }

  void run_in_turn() {
    const runner::Quota quota = options_.iterations ? runner::Quota{.runs = *options_.iterations} : runner::Quota{options_.time.value_or(default_time(runnable()))};
    for (Trial& trial : trials_) {
      if (is_over()) break;
      if (!trial.refusal) run_trial(trial, quota, Clock::duration::max());
      finish(trial);
    }
  }

  void run_within_budget() {
    const Clock::duration probe = Budget::probe(deadline() - Clock::now(), runnable());
    std::vector<Trial*> waiting;
    Budget::Queue queue;
    for (Trial& trial : trials_) {
      const bool is_probed = !trial.refusal && probe > 0s && !is_over();
      if (is_probed) run_trial(trial, {probe}, probe);
      if (trial.refusal || !trial.counts.failure.empty() || ViolationWatch(trial).has_seen_one()) {
        finish(trial);
      } else {
        waiting.push_back(&trial);
        ++(trial.has_shown_every_allowed_state() ? queue.complete : queue.incomplete);
      }
    }
    Budget budget;
    for (Trial* trial : waiting) {
      const Clock::time_point start = Clock::now();
      const bool is_complete = trial->has_shown_every_allowed_state();
      const auto [most, least] = budget.share(deadline() - start, is_complete, queue);
      --(is_complete ? queue.complete : queue.incomplete);
      if (!is_over()) run_trial(*trial, {most}, least);
      if (trial->counts.time == 0s && start > deadline()) trial->refuse(reports::Status::skipped, "the budget ran out before its turn");
      if (trial->counts.time > 0s || trial->refusal) finish(*trial);
      budget.note_overrun(Clock::now() - start - most);
    }
  }

  /// After `least`, it ends once every allowed state has shown.
  void run_trial(Trial& trial, runner::Quota quota, Clock::duration least) {
    observer_.under_way();
    const litmus::Test& test = trial.subject->test;
    // A test's choices follow from the run's seed and the test alone, so that it can be replayed by itself.
    const uint64_t seed = runner::Random(options_.seed + (trial.counts.time > 0s ? 1 : 0)).next() ^ std::stoull(test.hash.substr(16), nullptr, 16);
    const Clock::time_point start = Clock::now();
    ViolationWatch watch(trial);
    const auto should_stop = [&] {
      const Clock::duration elapsed = Clock::now() - start;
      show_progress(trial, std::max(std::chrono::duration<double>(elapsed) / quota.time, static_cast<double>(trial.counts.runs()) / static_cast<double>(quota.runs)));
      return is_over() || (options_.stops_on_violation && watch.has_seen_one()) || (elapsed > least && trial.has_shown_every_allowed_state());
    };
    runner::run({test, trial.kernels, seed}, machine_, placing_.waves(test.threads.size(), seed), quota, trial.counts, {should_stop});
  }

  void show_progress(const Trial& trial, double of_trial) const {
    const auto index = static_cast<size_t>(&trial - trials_.data());
    const double done = options_.budget ? std::chrono::duration<double>(Clock::now() - start_) / *options_.budget
                                        : (static_cast<double>(index) + of_trial) / static_cast<double>(trials_.size());
    observer_.progress(done, fmt::format("{}/{} {}", index + 1, trials_.size(), trial.subject->test.name));
  }

  void finish(Trial& trial) {
    if (trial.counts.runs() == 0 && trial.counts.failure.empty() && observer_.is_interrupted()) return;
    reports::TestRecord record = record_of(trial, deadline());
    if (trial.subject && record.status != reports::Status::skipped) {
      const kernel::Toolchain& toolchain = toolchains_[trial.toolchain];
      record.toolchain = {toolchain.compiler, toolchain.flags, toolchain.version};
      record.replay = replay_command(record, options_);
    }
    summary_.add(record);
    observer_.record(std::move(record));
    trial.counts = {};  // a long run should not keep what it has written
  }

  const Clock::time_point start_ = Clock::now();
  const Options& options_;
  const Observer& observer_;
  verdict::Reference reference_;
  affinity::Machine machine_;
  Placing placing_;
  std::vector<kernel::Toolchain> toolchains_;
  std::vector<Trial> trials_;
  reports::SummaryRecord summary_;
};

}  // namespace

reports::SummaryRecord run(const Options& options, const Observer& observer) { return Campaign(options, observer).run(); }

}  // namespace weakspot::campaign
