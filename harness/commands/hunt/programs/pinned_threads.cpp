#include "harness/commands/hunt/programs/pinned_threads.h"

#include <utility>

#include "harness/machine/runner/hot_loop/pinning.h"

namespace weakspot::hunt {

PinnedThreads::PinnedThreads(const affinity::Machine& machine, affinity::CpuList cpus)
    : barrier(cpus.size()), cpus_(std::move(cpus)), failures_(cpus_.size()) {
  threads_ = runner::start_pinned_threads(machine, cpus_, handles, [this](size_t number) {
    while (take_part(number)) continue;
  });
}

PinnedThreads::~PinnedThreads() {
  work_ = nullptr;
  take_part(0);
  for (std::thread& thread : threads_) thread.join();
}

bool PinnedThreads::take_part(size_t number) {
  barrier.wait(number);  // the work is written
  if (work_ == nullptr) return false;
  try {
    (*work_)(number);
  } catch (...) {
    failures_[number] = std::current_exception();
  }
  barrier.wait(number);  // it is done
  return true;
}

void PinnedThreads::run(const std::function<void(size_t)>& work) {
  work_ = &work;
  take_part(0);
  for (std::exception_ptr& failure : failures_) {
    if (failure) std::rethrow_exception(std::exchange(failure, nullptr));
  }
}

void PinnedThreads::check_pins() const { runner::check_pins(cpus_, handles); }

}  // namespace weakspot::hunt
