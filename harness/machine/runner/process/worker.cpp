#include "harness/machine/runner/process/worker.h"

#include <algorithm>
#include <utility>

#include "harness/base/os/child.h"
#include "harness/base/text/error.h"
#include "harness/machine/runner/hot_loop/batch_runner.h"
#include "harness/machine/runner/process/state_totals.h"

namespace weakspot::runner {
namespace {

using namespace std::chrono_literals;

/// With a limit on the runs alone, a loop that never ends would otherwise be tried forever.
constexpr std::chrono::seconds longest_without_a_run{3};
/// Long enough to be worth the waking, and short beside a cgroup's usual period of 100 ms.
constexpr std::chrono::milliseconds shortest_sleep{2};

bool send(int pipe, const WorkerReport& report) { return os::write_all(pipe, encode(report)); }

std::vector<std::vector<codegen::Bodies>> load_subjects(const Assignment& assignment) {
  std::vector<std::vector<codegen::Bodies>> bodies;
  for (const codegen::CompiledTest& code : assignment.job.compiled) {
    assignment.state.subject.store(bodies.size(), std::memory_order_relaxed);
    bodies.push_back(codegen::load(code, assignment.job.test.threads.size()));
  }
  assignment.state.subject.store(0, std::memory_order_relaxed);
  return bodies;
}

/// What this machine, this code and the user permit of `space`.
SearchSpace narrowed(SearchSpace space, const Job& job, const std::vector<codegen::Bodies>& bodies) {
  if (!job.has_gaps || bodies[0].gapped == nullptr) space.gaps = {};
  if (job.disturbing == Disturbing::never) space.disturbances = {};
  return space;
}

/// The setting may come from a placement or a compiled test that had more to offer.
std::optional<Setting> within(const SearchSpace& space, std::optional<Setting> setting) {
  if (!setting) return setting;
  setting->disturbances = setting->disturbances & space.disturbances;
  for (size_t thread = 0; thread < space.threads; ++thread) {
    if (space.gaps[thread] == 0) setting->threads[thread].gaps_ns = {};
  }
  return setting;
}

class Worker {
 public:
  explicit Worker(const Assignment& assignment)
      : assignment_(assignment),
        test_(assignment.job.test),
        runner_(test_, assignment.machine, assignment.cpus, ~assignment.seed, assignment.spare_cpus),
        bodies_(load_subjects(assignment)),
        space_(narrowed(runner_.space(), assignment.job, bodies_[0])),
        tuner_(space_, {bodies_.size() - 1, assignment.seed, within(space_, assignment.first),
                        !assignment.job.sought.empty(), assignment.job.disturbing}),
        batch_(state_width(test_), max_distinct_states + max_batch) {
    while (totals_.size() < bodies_.size()) totals_.emplace_back(assignment.job);
    if (assignment.cpus.size() > 1) lost_in_starting_ = lost_in_starting(assignment.start);
  }

  WorkerReport run_until_next_report() {
    WorkerReport report{.is_memory_bound = runner_.is_memory_bound()};
    const uint64_t runs_before = totals_[0].runs();
    Clock::time_point now = Clock::now();
    for (const Clock::time_point due = now + report_interval;
         now < due && !report.is_last && !totals_[0].has_urgent_news();) {
      if (const Clock::duration owed = sleep_owed(now); owed > shortest_sleep && has_run_test_) {
        const Clock::duration time =
            std::clamp<Clock::duration>(assignment_.deadline - now, 1ns, std::min(owed, due - now));
        runner_.sleep(time);
        slept_ += time;
        now = Clock::now();
      } else {
        run_batch(now, report);
      }
      if (batch_.size() > max_distinct_states) {
        report.failure = fmt::format("it shows more than {} different states", max_distinct_states);
        const bool is_the_test = totals_.size() == 1 || totals_[0].states() > max_distinct_states;
        if (!is_the_test) {
          note_running(std::ranges::max_element(totals_.begin() + 1, totals_.end(), {}, &StateTotals::states) -
                       totals_.begin());
        }
      }
      // However short the time, the test gets a batch.
      const bool is_over = has_run_test_ && (now >= assignment_.deadline ||
                                             assignment_.state.should_stop.load(std::memory_order_relaxed));
      report.is_last = is_over || totals_[0].runs() == assignment_.runs || !report.failure.empty();
    }
    runner_.check_pins();  // before the counts go out: they are claimed for these CPUs
    fruitless_reports_ = totals_[0].runs() == runs_before ? fruitless_reports_ + 1 : 0;
    report.is_last |= totals_[0].runs() == 0 && fruitless_reports_ * report_interval > longest_without_a_run;
    for (size_t subject = 0; subject < totals_.size(); ++subject) totals_[subject].report(subject, report.sightings);
    report.best = tuner_.best();
    report.concurrency = runner_.take_concurrency();
    report.concurrency += std::exchange(lost_in_starting_, {});
    return report;
  }

 private:
  void note_running(size_t subject) const { assignment_.state.subject.store(subject, std::memory_order_relaxed); }

  /// Moves `now` to its end.
  void run_batch(Clock::time_point& now, WorkerReport& report) {
    Attempt attempt = tuner_.next();
    const uint64_t runs_before = totals_[0].runs();
    const uint64_t limit = attempt.subject == 0 ? assignment_.runs - runs_before : max_batch;
    note_running(attempt.subject);
    const uint64_t given_up = runner_.run(bodies_[attempt.subject], attempt.setting, limit, batch_);
    note_running(0);
    totals_[attempt.subject].take(batch_, attempt.setting, score_);
    const Clock::time_point start = std::exchange(now, Clock::now());
    score_.seconds = std::max(1e-9, std::chrono::duration<double>(now - start).count());
    tuner_.learn(attempt, score_);
    if (attempt.subject > 0) return;
    has_run_test_ = true;
    report.given_up += given_up;
    report.runs_by_setting.add(attempt.setting, totals_[0].runs() - runs_before);
  }

  [[nodiscard]] Clock::duration sleep_owed(Clock::time_point now) const {
    const Clock::duration awake = now - start_ - slept_;
    return std::chrono::duration_cast<Clock::duration>(awake / assignment_.awake_share) - (now - start_);
  }

  const Clock::time_point start_ = Clock::now();
  const Assignment& assignment_;
  const litmus::Test& test_;
  BatchRunner runner_;
  std::vector<std::vector<codegen::Bodies>> bodies_;  ///< by subject
  SearchSpace space_;
  Tuner tuner_;
  Histogram batch_;
  BatchScore score_;
  std::vector<StateTotals> totals_;  ///< by subject
  Concurrency lost_in_starting_;
  int fruitless_reports_ = 0;
  bool has_run_test_ = false;
  Clock::duration slept_{};
};

}  // namespace

int work(const Assignment& assignment, int pipe) {
  os::leave_crashes_to_parent();
  try {
    Worker worker(assignment);
    for (;;) {
      const WorkerReport report = worker.run_until_next_report();
      if (!send(pipe, report) || report.is_last) return 0;
    }
  } catch (const std::exception& error) {
    return send(pipe, {.is_last = true, .failure = error.what()}) ? 0 : 1;
  }
}

}  // namespace weakspot::runner
