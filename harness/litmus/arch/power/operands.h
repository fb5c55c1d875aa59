// Reads the operands of Power's instructions. Compilers write a register, a field and a bit as a bare number.
#pragma once

#include "harness/litmus/arch/power/instruction.h"

namespace weakspot::arch::power {

/// Each function reads one operand, with the comma before it.
class Operands {
 public:
  explicit Operands(OperandReader& reader) : reader_(reader), in_(reader.in) {}

  [[nodiscard]] size_t left() const { return reader_.operands_left(); }

  Reg reg();
  Base base();
  /// Of 16 bits.
  Value immediate(bool is_signed);
  /// Of lis and addis, which the assembler takes with or without a sign.
  Value upper_immediate();
  int number(int most);
  /// The first and the last bit of a run of ones in a word, which gcc writes as the word itself.
  std::pair<int, int> mask();
  /// `8(r2)`, or as old tests have it, `8,r2`.
  std::pair<Base, Value> address();
  /// `cr7` or `7`
  int field();
  /// Of the condition register: `30`, `eq` or `4*cr7+eq`.
  int bit();
  std::string label();

 private:
  Reg read_register();
  Base read_base();
  int read_number(int most);
  int read_field();

  OperandReader& reader_;
  Scanner& in_;
};

}  // namespace weakspot::arch::power
