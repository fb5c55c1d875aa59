// A stack of its own, on which a folded thread can wait in a loop while another thread runs.
#pragma once

#include <functional>
#include <memory>

namespace weakspot::runner {

/// Make, use and destroy it on one thread. Switching to it and back does not enter the kernel.
class Fiber {
 public:
  explicit Fiber(std::function<void()> work);
  Fiber(const Fiber&) = delete;
  Fiber& operator=(const Fiber&) = delete;
  /// `work` must not be paused.
  ~Fiber();

  /// Calls `work`, or goes on where it paused. Returns whether it has returned.
  bool resume();
  /// Makes `resume` return. Call only from inside `work`.
  void pause();

 private:
  struct Context;
  std::unique_ptr<Context> context_;
};

}  // namespace weakspot::runner
