// The operands of AArch64's instructions. Reading one also emits it.
#pragma once

#include "harness/litmus/assembly_notation.h"

namespace weakspot::litmus::aarch64 {

std::optional<RegisterName> find_register(std::string_view name);
std::string assembler_name(int number, int bytes);

/// A general register, or the zero register.
struct Reg {
  std::optional<RegisterUse> use;
  int bytes = 0;
  std::string text;

  [[nodiscard]] Type type() const { return unsigned_type(bytes); }
  [[nodiscard]] Expr value() const { return use ? get(*use) : constant(0, type()); }
};

class Operands {
 public:
  explicit Operands(InstructionReader& reader) : r_(reader), in_(reader.in) {}

  /// It must have `bytes`, unless that is 0.
  Reg reg(int bytes = 0);
  Value immediate();
  [[nodiscard]] bool sees_immediate() const { return in_.sees("#") || in_.sees_number(); }
  /// An immediate, or a register that may be shifted or extended. It comes as `type`.
  Expr flexible(Type type, bool is_logical = false);
  /// `[Xn]`, or with `has_offset` any addressing mode. `write_back` then takes the step that updates the base.
  Expr address(bool has_offset, Expr& write_back);
  /// One of B.cond's and CSEL's, by its name.
  std::optional<Expr> condition(std::string_view code);
  Expr read_condition();
  LabelUse label();

  void write(const Reg& reg, Expr value);

 private:
  void next();
  Reg read_reg(int bytes);
  Value read_number();
  Expr modified(Expr value, Type type);

  InstructionReader& r_;
  Scanner& in_;
  bool is_first_ = true;
};

}  // namespace weakspot::litmus::aarch64
