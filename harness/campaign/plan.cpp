#include "harness/campaign/plan.h"

#include <algorithm>

#include "affinity/machine.h"
#include "harness/kernel/build.h"
#include "harness/kernel/host.h"

namespace weakspot::campaign {
namespace {

using reports::Status;

// The parts of a budget by which each stage must end. Controls are an aid, and give way first.
constexpr double for_the_model = 0.25;
constexpr double for_controls = 0.35;
constexpr double for_the_compiler = 0.75;

void spread(Trial trial, Plan& plan) {
  if (trial.refusal) return plan.trials.push_back(std::move(trial));
  const litmus::Test& test = trial.subject->test;
  const std::vector<kernel::Toolchain>& toolchains = plan.toolchains;
  if (test.architecture == litmus::Architecture::c) {
    for (; trial.toolchain < toolchains.size(); ++trial.toolchain) {
      Trial& copy = plan.trials.emplace_back(trial);
      if (const std::string objection = toolchains[trial.toolchain].language->objection(test); !objection.empty()) {
        copy.skip(objection);
      }
    }
    return;
  }
  const auto merit = [&](const kernel::Toolchain& it) {
    return std::pair(it.can_assemble() && it.architecture == test.architecture, it.failure.empty());
  };
  const auto assembler = std::ranges::max_element(toolchains, {}, merit);
  trial.toolchain = static_cast<size_t>(assembler - toolchains.begin());
  if (!merit(*assembler).first) trial.skip("none of the compilers takes " + test.dialect + " assembly");
  plan.trials.push_back(std::move(trial));
}

struct Order {
  Trial* trial;
  const litmus::Test* test;
  std::string change;  ///< of a control
};

/// Calls `take(order, built)` for each, in order within a trial.
void fulfil(const std::vector<Order>& orders, const Plan& plan, const std::function<bool()>& should_stop,
            const auto& take) {
  kernel::Cache cache(kernel::Cache::default_folder());
  const kernel::BuildLimits limits{.at_once = affinity::Machine::detect().cpus().size(), .should_stop = should_stop};
  for (size_t toolchain = 0; toolchain < plan.toolchains.size(); ++toolchain) {
    std::vector<const Order*> its;
    std::vector<const litmus::Test*> tests;
    for (const Order& order : orders) {
      if (order.trial->toolchain == toolchain) its.push_back(&order), tests.push_back(order.test);
    }
    const std::vector<kernel::Built> built = build(tests, plan.toolchains[toolchain], cache, limits);
    for (size_t i = 0; i < its.size(); ++i) take(*its[i], built[i]);
  }
}

void compile_tests(Plan& plan, const std::function<bool()>& should_stop) {
  std::vector<Order> orders;
  for (Trial& trial : plan.trials) {
    if (!trial.refusal) orders.push_back({&trial, &trial.subject->test, ""});
  }
  fulfil(orders, plan, should_stop, [](const Order& order, const kernel::Built& built) {
    if (built.failure.empty()) return order.trial->kernels.push_back(built.kernel);
    order.trial->refuse(built.was_stopped ? Status::skipped : Status::error,
                        built.was_stopped ? "there was no time left to compile it" : built.failure);
  });
}

void compile_controls(Plan& plan, const std::function<bool()>& should_stop) {
  std::vector<Order> orders;
  for (Trial& trial : plan.trials) {
    if (trial.refusal) continue;
    for (const litmus::Weakened& control : trial.subject->controls) {
      orders.push_back({&trial, &control.test, control.change});
    }
  }
  fulfil(orders, plan, should_stop, [](const Order& order, const kernel::Built& built) {
    if (!built.failure.empty()) return;
    order.trial->kernels.push_back(built.kernel);
    order.trial->control_changes.push_back(order.change);
  });
}

}  // namespace

std::vector<kernel::Toolchain> toolchains_of(const Options& options, const Stopwatch& stopwatch) {
  std::vector<kernel::Toolchain> toolchains;
  for (const std::string& compiler :
       options.compilers.empty() ? std::vector{kernel::default_compiler()} : options.compilers) {
    for (const std::string& flags : options.flags.empty() ? std::vector<std::string>{""} : options.flags) {
      toolchains.push_back(
          kernel::identify(compiler, flags, stopwatch.stop_at(for_the_compiler, "asking " + compiler)));
    }
  }
  return toolchains;
}

Plan make_plan(std::vector<catalogue::Selected> selected, std::vector<kernel::Toolchain> toolchains,
               const Options& options, const Obstacle& obstacle, const Stopwatch& stopwatch) {
  Plan plan{std::move(toolchains),
            {},
            std::make_shared<verdict::Reference>(options.allowed_log.empty()
                                                     ? verdict::Reference::of_model(options.model)
                                                     : verdict::Reference::of_log(options.allowed_log))};
  if (!options.model.empty()) plan.reference_arguments = {"--model", options.model};
  if (!options.allowed_log.empty()) plan.reference_arguments = {"--allowed", options.allowed_log};
  for (catalogue::Selected& one : selected) {
    stopwatch.show("asking the model about " + one.heading.name);
    if (stopwatch.is_interrupted()) break;
    const std::string reason = one.test ? obstacle(*one.test) : "";
    spread(prepare(std::move(one), reason, *plan.reference, stopwatch.deadline(for_the_model)), plan);
  }
  compile_tests(plan, stopwatch.stop_at(for_the_compiler, "compiling"));
  compile_controls(plan, stopwatch.stop_at(for_controls, "compiling controls"));
  return plan;
}

Plan plan_for_this_machine(const Options& options, const Stopwatch& stopwatch) {
  std::vector<catalogue::Selected> selected = catalogue::select(options.tests);
  if (options.tests.empty()) {
    std::erase_if(selected, [](const auto& it) { return it.test && !kernel::is_for_this_architecture(*it.test); });
  }
  return make_plan(std::move(selected), toolchains_of(options, stopwatch), options, kernel::why_not_runnable,
                   stopwatch);
}

}  // namespace weakspot::campaign
