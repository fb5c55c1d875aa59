// The memory that tests run on, and where a batch's locations lie in it.
#pragma once

#include <array>
#include <span>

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

/// Location l of run i is at `instance(i) + offsets[l]`.
struct Layout {
  char* start = nullptr;
  size_t stride = 0;
  size_t capacity = 0;  ///< in runs
  std::array<ptrdiff_t, litmus::max_locations> offsets{};

  [[nodiscard]] char* instance(size_t run) const { return start + run * stride; }
};

Layout lay_out(const litmus::Test& test, const Setting& setting, const Arena& arena);

/// How many bytes of a location are reset at a time. Small elements go eight bytes at a time, unless they may be
/// addresses.
int bytes_reset_at_once(const litmus::Location& location);
/// Gives a location its initial value in each of the first `runs`.
void reset(const litmus::Test& test, const Layout& layout, size_t location, size_t runs);

/// The model's number for an address of one run's locations. Any other value comes back as it is.
uint64_t as_model_address(const litmus::Test& test, const Layout& layout, size_t run, uint64_t word);

/// How many words of 8 bytes a state takes as it is counted: `litmus::words_of` for each of its values.
size_t state_width(const litmus::Test& test);
/// The state that has `words` in memory.
litmus::State state_of(const litmus::Test& test, std::span<const uint64_t> words);

/// Calls `use` with a zero of the unsigned type that has `bytes`, or 8 if they are more.
template <typename Use>
void with_size(int bytes, const Use& use) {
  switch (bytes) {
    case 1: return use(uint8_t{});
    case 2: return use(uint16_t{});
    case 4: return use(uint32_t{});
    default: return use(uint64_t{});
  }
}

}  // namespace weakspot::runner
