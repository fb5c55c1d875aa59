#include "harness/machine/runner/hot_loop/calibration.h"

#include <algorithm>
#include <array>
#include <chrono>

#include "harness/base/text/error.h"
#include "harness/litmus/arch/architectures.h"

namespace weakspot::runner {

[[gnu::noinline]] void spin(uint32_t spins) {
  for (; spins > 0; --spins) asm volatile("" : "+r"(spins));
}

Calibration Calibration::measure() {
  // 50 µs or so each: a thousand ticks even of ARM's 24 MHz counter. The median sets preemptions aside.
  constexpr uint32_t spins_per_sample = 150'000;
  std::array<double, 7> ticks{};
  std::array<double, 7> spins{};
  for (size_t i = 0; i < ticks.size(); ++i) {
    const auto start = std::chrono::steady_clock::now();
    const uint64_t first = cpu::ticks();
    spin(spins_per_sample);
    const uint64_t last = cpu::ticks();
    const double ns =
        std::max(1.0, std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count());
    ticks[i] = static_cast<double>(last - first) / ns;
    spins[i] = spins_per_sample / ns;
  }
  std::ranges::sort(ticks);
  std::ranges::sort(spins);
  if (ticks[3] <= 0) fail("this CPU's counter does not advance, so threads cannot be timed");
  return {ticks[3], spins[3]};
}

}  // namespace weakspot::runner
