// The registers and operands of x86's instructions, in Intel's syntax and in AT&T's.
#pragma once

#include "harness/litmus/assembly_notation.h"

namespace weakspot::litmus::x86 {

std::optional<RegisterName> find_64_bit_register(std::string_view name);
std::optional<RegisterName> find_32_bit_register(std::string_view name);
std::string assembler_name(int number, int bytes);

/// For 1, 2, 4 and 8 bytes.
constexpr std::string_view suffixes = "bwlq";
char suffix_for(int bytes);

struct Operand {
  enum Kind : uint8_t { reg = 1, memory = 2, immediate = 4 };

  Kind kind = reg;
  std::optional<RegisterUse> base;  ///< the register itself, or the one that holds the address
  LocationUse location{};           ///< where there is no base
  Value number = 0;                 ///< the immediate, or the displacement
  std::string text;

  [[nodiscard]] Expr address() const;
  [[nodiscard]] Expr value(Type type) const;
};

constexpr unsigned writable = Operand::reg | Operand::memory;
constexpr unsigned readable = writable | Operand::immediate;

struct Mnemonic {
  std::string_view text;  ///< without a suffix
  size_t start;           ///< an offset in the source
  bool is_intel;
};

/// Operands of the `kinds` given, the destination first. `bytes` is their size: if it is 0, they settle it.
std::vector<Operand> read_operands(InstructionReader& reader, Mnemonic mnemonic, const std::vector<unsigned>& kinds,
                                   int& bytes);
/// In AT&T's syntax.
void emit(InstructionReader& reader, const std::vector<Operand>& operands, int bytes);

}  // namespace weakspot::litmus::x86
