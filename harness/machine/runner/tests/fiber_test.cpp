
#include "harness/machine/runner/threads/fiber.h"

#include "harness/testing/testing.h"

namespace weakspot::runner {

TEST_CASE("a fiber goes on where it paused, and starts anew once it has returned") {
  std::string steps;
  Fiber fiber([&] {
    steps += 'a';
    fiber.pause();
    steps += 'b';
  });
  for (int i = 0; i < 4; ++i) steps += fiber.resume() ? '.' : ',';
  CHECK(steps == "a,b.a,b.");
}

}  // namespace weakspot::runner
