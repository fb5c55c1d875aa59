#include "harness/campaign/compilation.h"

#include <algorithm>

namespace weakspot::campaign {
namespace {

struct Order {
  Trial* trial;
  const litmus::Test* test;
  std::string change;  ///< of a control
};

/// Calls `take(order, built)` for each, in order within a trial.
void fulfil(const std::vector<Order>& orders, std::span<const kernel::Toolchain> toolchains, const kernel::BuildLimits& limits, const auto& take) {
  kernel::Cache cache(kernel::Cache::default_folder());
  for (size_t toolchain = 0; toolchain < toolchains.size(); ++toolchain) {
    std::vector<const Order*> its;
    std::vector<const litmus::Test*> tests;
    for (const Order& order : orders) {
      if (order.trial->toolchain == toolchain) its.push_back(&order), tests.push_back(order.test);
    }
    const std::vector<kernel::Built> built = build(tests, toolchains[toolchain], cache, limits);
    for (size_t i = 0; i < its.size(); ++i) take(*its[i], built[i]);
  }
}

}  // namespace

std::vector<kernel::Toolchain> toolchains_of(const Options& options, const std::function<bool()>& should_stop) {
  std::vector<kernel::Toolchain> toolchains;
  for (const std::string& compiler : options.compilers.empty() ? std::vector{kernel::default_compiler()} : options.compilers) {
    for (const std::string& flags : options.flags.empty() ? std::vector<std::string>{""} : options.flags) {
      toolchains.push_back(kernel::identify(compiler, flags, should_stop));
    }
  }
  return toolchains;
}

std::vector<Trial> spread(const std::vector<Trial>& trials, std::span<const kernel::Toolchain> toolchains) {
  const auto working = std::ranges::find_if(toolchains, [](const kernel::Toolchain& it) { return it.failure.empty(); });
  const size_t assembler = working == toolchains.end() ? 0 : static_cast<size_t>(working - toolchains.begin());
  std::vector<Trial> all;
  for (const Trial& trial : trials) {
    const bool is_c = !trial.refusal && trial.subject->test.architecture == litmus::Architecture::c;
    for (size_t toolchain = 0; toolchain < toolchains.size(); ++toolchain) {
      if (is_c || toolchain == assembler) all.emplace_back(trial).toolchain = toolchain;
    }
  }
  return all;
}

void compile_tests(std::vector<Trial>& trials, std::span<const kernel::Toolchain> toolchains, const kernel::BuildLimits& limits) {
  std::vector<Order> orders;
  for (Trial& trial : trials) {
    if (!trial.refusal) orders.push_back({&trial, &trial.subject->test, ""});
  }
  fulfil(orders, toolchains, limits, [](const Order& order, const kernel::Built& built) {
    if (built.failure.empty()) return order.trial->kernels.push_back(built.kernel);
    order.trial->refuse(built.was_stopped ? reports::Status::skipped : reports::Status::error,
                        built.was_stopped ? "there was no time left to compile it" : built.failure);
  });
}

void compile_controls(std::vector<Trial>& trials, std::span<const kernel::Toolchain> toolchains, const kernel::BuildLimits& limits) {
  std::vector<Order> orders;
  for (Trial& trial : trials) {
    if (trial.refusal) continue;
    const auto& controls = trial.subject->controls;
    if (!controls) continue;
    for (const litmus::Weakened& control : *controls) orders.push_back({&trial, &control.test, control.change});
  }
  fulfil(orders, toolchains, limits, [](const Order& order, const kernel::Built& built) {
    if (!built.failure.empty()) return;
    order.trial->kernels.push_back(built.kernel);
    order.trial->control_changes.push_back(order.change);
  });
}

}  // namespace weakspot::campaign
