// Waiting for short times: the counter for deadlines, and a calibrated loop for what is finer than its ticks.
#pragma once

#include <cstdint>

namespace weakspot::runner {

/// Not inlined, so that the loop which was calibrated is the one that runs.
void spin(uint32_t spins);

struct Calibration {
  double ticks_per_ns = 1;
  double spins_per_ns = 1;

  /// Takes about half a millisecond. Throws if the counter does not advance.
  static Calibration measure();

  [[nodiscard]] uint64_t ticks(uint64_t ns) const {
    return static_cast<uint64_t>(static_cast<double>(ns) * ticks_per_ns);
  }
  [[nodiscard]] uint32_t spins(uint32_t ns) const { return static_cast<uint32_t>(ns * spins_per_ns); }
};

}  // namespace weakspot::runner
