// What a value may be, modulo 64. That is enough to tell whether an access is aligned, or may cross a cache line.
#pragma once

#include <bit>

#include "harness/litmus/value.h"

namespace weakspot::litmus {

/// A set of remainders. It starts empty.
class LowBits {
 public:
  static constexpr int modulus = 64;

  constexpr LowBits() = default;
  static constexpr LowBits of(Value value) {
    return LowBits(uint64_t{1} << static_cast<unsigned>(value & (modulus - 1)));
  }
  static constexpr LowBits any() { return LowBits(UINT64_MAX); }
  static constexpr LowBits zero_or_one() { return LowBits(3); }

  [[nodiscard]] bool empty() const { return bits_ == 0; }
  /// Whether it has the remainder of a number from `first` up to `end`.
  [[nodiscard]] bool has_any_in(int first, int end) const;
  [[nodiscard]] bool is_single() const { return std::has_single_bit(bits_); }
  [[nodiscard]] bool are_multiples_of(int step) const;
  /// Those from which `bytes` reach over the end of an aligned block.
  [[nodiscard]] LowBits crossing(int bytes, int block_bytes) const;

  /// A union of more than a few takes in all that differ by the same steps, so that a counter soon stops growing it.
  LowBits operator|(LowBits other) const;
  bool operator==(const LowBits&) const = default;
  friend LowBits apply(Operator op, LowBits left, LowBits right);

 private:
  constexpr explicit LowBits(uint64_t bits) : bits_(bits) {}

  uint64_t bits_ = 0;
};

}  // namespace weakspot::litmus
