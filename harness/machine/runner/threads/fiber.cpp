#include "harness/machine/runner/threads/fiber.h"

#include <boost/context/fiber.hpp>
#include <boost/context/protected_fixedsize_stack.hpp>

#include <utility>

namespace weakspot::runner {

struct Fiber::Context {
  static constexpr size_t stack_bytes = size_t{256} << 10U;

  /// Between the fiber and its caller, in either direction.
  void switch_sides() { other_side = std::move(other_side).resume(); }

  std::function<void()> work;
  boost::context::fiber other_side;
  bool has_returned = false;
};

Fiber::Fiber(std::function<void()> work) : context_(std::make_unique<Context>()) {
  context_->work = std::move(work);
  const auto loop = [context = context_.get()](boost::context::fiber&& caller) {
    for (context->other_side = std::move(caller); context->work; context->switch_sides()) {
      context->has_returned = false;
      context->work();
      context->has_returned = true;
    }
    return std::move(context->other_side);
  };
  context_->other_side = {std::allocator_arg, boost::context::protected_fixedsize_stack(Context::stack_bytes), loop};
}

/// Lets the loop end. Boost would end it with an exception, and AddressSanitizer cannot follow one on another stack.
Fiber::~Fiber() {
  context_->work = nullptr;
  context_->switch_sides();
}

bool Fiber::resume() {
  context_->switch_sides();
  return context_->has_returned;
}

void Fiber::pause() { context_->switch_sides(); }

}  // namespace weakspot::runner
