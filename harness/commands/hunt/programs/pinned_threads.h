// A thread on each of some CPUs, which do one piece of work after another together.
#pragma once

#include <functional>
#include <thread>

#include "affinity/machine.h"
#include "harness/machine/runner/hot_loop/barrier.h"

namespace weakspot::hunt {

/// The thread that constructs it is number 0, and is pinned like the others. Between two pieces of work they spin.
class PinnedThreads {
 public:
  /// Throws if a thread cannot be pinned.
  PinnedThreads(const affinity::Machine& machine, affinity::CpuList cpus);
  PinnedThreads(const PinnedThreads&) = delete;
  PinnedThreads& operator=(const PinnedThreads&) = delete;
  ~PinnedThreads();

  /// Calls `work` on each thread, with its number. All that came before happens before that, and all that follows
  /// after. If `work` throws on a thread, so does this. It may do that only where it does not wait at the barrier.
  void run(const std::function<void(size_t)>& work);

  /// Throws if a thread has been moved.
  void check_pins() const;

  runner::Barrier barrier;
  std::vector<pthread_t> handles;

 private:
  /// Returns false once there is no more work.
  bool take_part(size_t number);

  affinity::CpuList cpus_;
  std::vector<std::thread> threads_;
  std::vector<std::exception_ptr> failures_;
  const std::function<void(size_t)>* work_ = nullptr;
};

}  // namespace weakspot::hunt
