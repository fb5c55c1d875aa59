// The memory that tests run on, and where a batch's locations lie in it.
#pragma once

#include "harness/machine/runner/tuning/setting.h"

namespace weakspot::runner {

/// It lies below 2 GiB, so that an address survives a 32-bit register or location, as it does in the model.
class Arena {
 public:
  static constexpr size_t bytes = size_t{2} << 20U;

  /// It is one huge page where the system grants those, or pages of the ordinary size that can be unmapped and keep
  /// their contents.
  enum class Pages : bool { huge, small };

  explicit Arena(Pages pages);
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena();

  [[nodiscard]] char* start() const { return start_; }

 private:
  char* start_ = nullptr;
};

/// In the arena that starts at `start`.
ArenaLayout lay_out(const litmus::Test& test, const Setting& setting, char* start);

}  // namespace weakspot::runner
