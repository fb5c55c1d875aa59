// What the assembly dialects share: the table of threads, labels, flags, and a notation for meanings.
#pragma once

#include "harness/litmus/draft.h"

namespace weakspot::litmus {

/// A machine register holds this.
constexpr Type word_type = unsigned_type(8);

struct ThreadNames;

/// Hands a dialect one instruction to read. The dialect says two things of it, apart: what goes to the assembler, and
/// what it means to the model.
class InstructionReader {
 public:
  InstructionReader(Draft& draft, Scanner& scanner, ThreadNames& names) : in(scanner), draft_(draft), names_(names) {}

  /// Takes a register if one comes next, a symbolic one such as %x0 included, which then has `symbolic_bytes`.
  std::optional<RegisterUse> accept_register(int symbolic_bytes);
  /// A register that the instruction uses without naming it.
  RegisterUse implicit_register(std::string_view name);
  /// %scratch, a free machine register for what one instruction of the test needs several for.
  RegisterUse scratch_register(int bytes);
  /// A flag or a temporary.
  RegisterUse hidden_register(std::string_view name);
  /// Notes a use of `reg`: one that is only ever used with 8 bytes is observed with 8.
  void note_size(RegisterUse reg);
  LocationUse read_location();
  LabelUse read_label();
  [[nodiscard]] bool at_end() const { return in.at_end() || in.sees("|") || in.sees(";"); }

  /// Text for the assembler.
  template <typename... Pieces>
  void emit(Pieces... pieces) {
    (instruction.pieces.emplace_back(std::move(pieces)), ...);
  }
  /// The next step of the meaning.
  void does(Expr step) { meaning.operands.push_back(std::move(step)); }
  /// Evaluates `value` now and once, into the temporary `name`.
  Expr keep(std::string_view name, Expr value);
  /// A weaker instruction that a fault might put in this one's place: `replacement`, in the dialect's own syntax.
  void may_weaken_to(std::string change, std::vector<std::string> replacement);

  Scanner& in;
  Instruction instruction;
  Expr meaning;
  std::vector<std::pair<std::string, std::vector<std::string>>> replacements;

 private:
  Draft& draft_;
  ThreadNames& names_;
};

using ReadInstruction = void (*)(InstructionReader&);

/// Reads the table: a column for each thread, cells split by `|` and rows ended by `;`.
void read_table(Draft& draft, ReadInstruction read_instruction, Syntax syntax = {});

// The notation. An operator computes in the type of its left operand.

/// The low bytes of a register, unsigned.
Expr get(RegisterUse reg);
/// Writes a whole register, with `value` extended as its type says.
Expr set(RegisterUse reg, Expr value);
Expr as_signed(Expr value);
Expr combine(Operator op, Expr left, Expr right);
Expr combine(Operator op, Expr left, Value right);
Expr choose(Expr condition, Expr then, Expr otherwise);
Expr jump(LabelUse target, Expr condition = constant(1, int_type));

/// The flags of x86 and AArch64, which differ only in what the carry means after a subtraction.
struct Flags {
  explicit Flags(InstructionReader& reader);

  /// Returns `left op right`, and sets the flags from it. The carry is the borrow unless `inverts_borrow`.
  Expr compute(Operator op, Expr left, Expr right, bool inverts_borrow = false);
  [[nodiscard]] Expr less() const;
  [[nodiscard]] Expr less_or_equal() const;

  InstructionReader& reader;
  RegisterUse zero, negative, carry, overflow;
};

}  // namespace weakspot::litmus
