// A stack of its own, on which a folded thread can wait in a loop while another thread runs.
#pragma once

#include <functional>
#include <memory>

namespace weakspot::runner {

class Fiber {
 public:
  /// `work` never returns, and owns nothing: a fiber is dropped where it stands.
  explicit Fiber(std::function<void()> work);
  Fiber(const Fiber&) = delete;
  Fiber& operator=(const Fiber&) = delete;
  ~Fiber();

  /// Runs it until it pauses. After the first time, neither call enters the kernel.
  void resume();
  /// From within.
  void pause();

 private:
  struct Context;
  std::unique_ptr<Context> context_;
};

}  // namespace weakspot::runner
