#include "harness/machine/runner/hot_loop/pinning.h"

#include <future>

#include "harness/base/text/error.h"

namespace weakspot::runner {

std::vector<std::thread> start_pinned_threads(const affinity::Machine& machine, const affinity::CpuList& cpus,
                                              std::vector<pthread_t>& handles, const std::function<void(size_t)>& work,
                                              const std::function<void()>& prepare) {
  std::vector<std::thread> threads;
  std::promise<bool> ready;
  handles = {pthread_self()};
  try {
    for (const auto go = ready.get_future().share(); handles.size() < cpus.size();) {
      threads.emplace_back([work, go, number = handles.size()] {
        if (go.get()) work(number);
      });
      handles.push_back(threads.back().native_handle());
    }
    for (size_t i = 0; i < cpus.size(); ++i) machine.pin(handles[i], cpus[i]);
    prepare();
  } catch (...) {
    ready.set_value(false);
    for (std::thread& thread : threads) thread.join();
    throw;
  }
  ready.set_value(true);
  return threads;
}

void check_pins(const affinity::CpuList& cpus, const std::vector<pthread_t>& handles) {
  for (size_t i = 0; i < cpus.size(); ++i) {
    if (!affinity::is_pinned(handles[i], cpus[i])) fail("a thread was moved off CPU {} during the run", cpus[i]);
  }
}

}  // namespace weakspot::runner
