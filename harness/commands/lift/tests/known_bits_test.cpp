#include "harness/commands/lift/known_bits.h"

#include "harness/testing/dice.h"
#include "harness/testing/testing.h"

namespace weakspot::lift {

TEST_CASE("the bits that are known of a result are right, whatever the unknown bits of its operands") {
  using enum litmus::Operator;
  testing::Dice dice(1);
  size_t partly_known = 0;
  for (int i = 0; i < 20'000; ++i) {
    const int bytes = dice.one_of({4, 8});
    const litmus::Type type = dice.flip() ? litmus::signed_type(bytes) : litmus::unsigned_type(bytes);
    const auto op = dice.one_of({add, bit_and, bit_or, bit_xor, shift_left, shift_right, equal, not_equal, less});
    const auto partly = [&](litmus::Value value) {
      const litmus::Value mask = dice.flip() ? -1 : litmus::Value{dice.number()};
      return convert(KnownBits{mask, value & mask}, type);
    };
    const litmus::Value left = convert(litmus::Value{dice.number()}, type);
    const litmus::Value right = convert(litmus::Value{dice.flip() ? dice.number() : dice.below(32)}, type);
    const KnownBits known = apply(op, partly(left), partly(right), type);
    const std::optional<litmus::Value> result = litmus::apply(op, left, right, type);
    if (!result) continue;
    CAPTURE(i);
    REQUIRE(((*result & known.mask) == known.bits));
    partly_known += (known.mask & 0xFF) != 0 && !known.value() ? 1 : 0;
  }
  CHECK(partly_known > 1000);
}

}  // namespace weakspot::lift
