#include "harness/litmus/parse/low_bits.h"

#include <algorithm>
#include <bit>

namespace weakspot::litmus {
namespace {

/// A bit for each multiple of `step`, which is a power of two.
uint64_t multiples_of(int step) { return step >= LowBits::modulus ? 1 : UINT64_MAX / ((uint64_t{1} << step) - 1); }

}  // namespace

bool LowBits::has_any_in(int first, int end) const {
  return end - first >= modulus ? !empty() : std::countr_zero(std::rotr(bits_, first)) < end - first;
}

bool LowBits::are_multiples_of(int step) const { return (bits_ & ~multiples_of(step)) == 0; }

LowBits LowBits::crossing(int bytes, int block_bytes) const {
  uint64_t ends = 0;
  for (int back = 1; back < std::min(bytes, block_bytes + 1); ++back) {
    ends |= std::rotr(multiples_of(block_bytes), back);
  }
  return LowBits(bits_ & ends);
}

LowBits LowBits::operator|(LowBits other) const {
  constexpr int a_few = 4;
  const uint64_t bits = bits_ | other.bits_;
  if (bits == bits_ || bits == other.bits_ || std::popcount(bits) <= a_few) return LowBits(bits);
  const int first = std::countr_zero(bits);
  int step = modulus / 2;
  while (!LowBits(bits >> first).are_multiples_of(step)) step /= 2;
  return LowBits(std::rotl(multiples_of(step), first));
}

LowBits apply(Operator op, LowBits left, LowBits right) {
  using enum Operator;
  if (left.empty() || right.empty()) return {};
  if (is_comparison(op)) return LowBits::zero_or_one();
  if (op == replace) return right;
  if (op == minimum || op == maximum) return left | right;
  const bool needs_higher_bits = op == divide || op == remainder || (op == shift_right && right != LowBits::of(0));
  if (needs_higher_bits || (left == LowBits::any() && right == LowBits::any())) return LowBits::any();
  LowBits result;
  for (uint64_t a = left.bits_; a != 0 && result != LowBits::any(); a &= a - 1) {
    for (uint64_t b = right.bits_; b != 0; b &= b - 1) {
      result.bits_ |= LowBits::of(apply(op, std::countr_zero(a), std::countr_zero(b), signed_type(8)).value()).bits_;
    }
  }
  return result;
}

}  // namespace weakspot::litmus
