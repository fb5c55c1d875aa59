// swapcontext makes a system call for the signal mask, so it is used only to reach the new stack, and _longjmp after
// that. The fortified _longjmp refuses to change stacks.
#undef _FORTIFY_SOURCE

#include "harness/runner/fiber.h"

#include <ucontext.h>

#include <array>
#include <csetjmp>
#include <utility>

// The sanitizers follow swapcontext, but not a jump between stacks.
#if defined(__has_feature)
#define WEAKSPOT_HAS_FEATURE(name) __has_feature(name)
#else
#define WEAKSPOT_HAS_FEATURE(name) 0
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) || WEAKSPOT_HAS_FEATURE(address_sanitizer) || \
    WEAKSPOT_HAS_FEATURE(thread_sanitizer)
constexpr bool can_jump = false;
#else
constexpr bool can_jump = true;
#endif

namespace weakspot::runner {

// NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): getcontext and _setjmp fill it, and the stack stays untouched
struct Fiber::Context {
  struct Side {
    ucontext_t context;
    std::jmp_buf jump;
  };

  void switch_sides(Side& from, Side& to) {
    // NOLINTBEGIN(cert-err52-cpp): no destructor is skipped, since both stacks stay as they are
    if (can_jump && _setjmp(from.jump) != 0) return;
    if (can_jump && std::exchange(has_started, true)) _longjmp(to.jump, 1);
    // NOLINTEND(cert-err52-cpp)
    entering = this;
    swapcontext(&from.context, &to.context);
  }

  /// makecontext can only pass ints.
  static inline thread_local Context* entering = nullptr;

  std::function<void()> work;
  Side inside, outside;
  bool has_started = false;
  alignas(16) std::array<char, size_t{128} << 10U> stack;
};

Fiber::Fiber(std::function<void()> work) : context_(std::make_unique_for_overwrite<Context>()) {
  context_->work = std::move(work);
  ucontext_t& inside = context_->inside.context;
  getcontext(&inside);
  inside.uc_stack = {.ss_sp = context_->stack.data(), .ss_size = context_->stack.size()};
  inside.uc_link = nullptr;
  makecontext(
      &inside, [] { Context::entering->work(); }, 0);
}

Fiber::~Fiber() = default;

void Fiber::resume() { context_->switch_sides(context_->outside, context_->inside); }
void Fiber::pause() { context_->switch_sides(context_->inside, context_->outside); }

}  // namespace weakspot::runner
