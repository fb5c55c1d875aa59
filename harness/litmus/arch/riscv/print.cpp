// Spells RISC-V's instructions.
#include <bit>

#include "harness/base/text/overloaded.h"
#include "harness/litmus/arch/riscv/instruction.h"

namespace weakspot::arch::riscv {
namespace {

unsigned size_code(int bytes) { return std::countr_zero(static_cast<unsigned>(bytes)); }

std::string letters_of(unsigned set) {
  std::string letters;
  for (const char letter : std::string_view("iorw")) {
    if ((set >> fence_letters.find(letter) & 1U) != 0) letters += letter;
  }
  return letters;
}

class Printer {
 public:
  explicit Printer(Names& names) : names_(names) {}

  /// An assembler takes pause only if it is told of Zihintpause, so it gets the encoding.
  std::string operator()(NoOperands it) {
    return it == NoOperands::pause && names_.is_for_assembler() ? ".insn i 0x0F,0,x0,x0,0x010" : spelling(it);
  }
  std::string operator()(const Barrier& it) {
    return with_operands("fence", {letters_of(it.before), letters_of(it.after)});
  }

  std::string operator()(Arithmetic it) {
    std::string before;
    const auto* number = std::get_if<Value>(&it.right);
    if (names_.is_for_assembler() && number != nullptr && (*number < -2048 || *number > 2047)) {
      before = (*this)(LoadImmediate{scratch_register(8), *number}) + "; ";
      it.right = scratch_register(8);
    }
    return before + with_operands(mnemonic_of(it), {text(it.to), text(it.left), text(it.right)});
  }

  std::string operator()(const LoadImmediate& it) { return with_operands("li", {text(it.to), text(it.value)}); }
  std::string operator()(const LoadAddress& it) {
    return with_operands(names_.is_for_assembler() ? "mv" : "la", {text(it.to), names_.location(it.location)});
  }
  std::string operator()(const Branch& it) {
    return with_operands(spelling(it.comparison), {text(it.left), text(it.right), names_.label(it.label)});
  }
  std::string operator()(const Goto& it) { return with_operands("j", {names_.label(it.label)}); }

  std::string operator()(const Transfer& it) {
    if (it.ordering != Ordering::none && names_.is_for_assembler()) return encoded(it);
    return with_operands(mnemonic_of(it) + ending(it.ordering),
                         {text(it.data), fmt::format("{}({})", it.offset, text(it.base))});
  }

  std::string operator()(const Atomic& it) {
    const std::string mnemonic = mnemonic_of(it) + ending(it.ordering);
    if (it.kind == AtomicKind::lr) return with_operands(mnemonic, {text(it.result), "0(" + text(it.base) + ")"});
    return with_operands(mnemonic, {text(it.result), text(it.operand), "0(" + text(it.base) + ")"});
  }

 private:
  /// Few assemblers know Zalasr yet. Its instructions have the format of an AMO, whose funct7 is a funct5, aq and rl.
  std::string encoded(const Transfer& it) {
    const unsigned funct7 = (it.is_store ? 0b00111'00U : 0b00110'00U) | (it.ordering != Ordering::rl ? 2U : 0U) |
                            (it.ordering != Ordering::aq ? 1U : 0U);
    return with_operands(".insn r",
                         {"0x2F", std::to_string(size_code(it.bytes)), std::to_string(funct7),
                          text(it.is_store ? Reg() : it.data), text(it.base), text(it.is_store ? it.data : Reg())});
  }

  [[nodiscard]] std::string ending(Ordering ordering) const {
    return ordering == Ordering::aqrl && !names_.is_for_assembler() ? ".aq.rl" : spelling(ordering);  // as herd has it
  }

  std::string text(const RegisterOrImmediate& operand) {
    return match(
        operand, [&](const Reg& reg) { return reg.number == 0 ? "x0" : names_.reg(reg); },
        [](Value number) { return fmt::format("{}", number); });
  }

  Names& names_;
};

}  // namespace

std::string mnemonic_of(const Transfer& transfer) {
  return fmt::format("{}{}{}", transfer.is_store ? 's' : 'l', "bhwd"[size_code(transfer.bytes)],
                     transfer.is_unsigned ? "u" : "");
}

std::string mnemonic_of(const Atomic& atomic) { return spelling(atomic.kind) + (atomic.bytes == 8 ? ".d" : ".w"); }

std::string mnemonic_of(const Arithmetic& arithmetic) {
  const bool has_immediate = std::holds_alternative<Value>(arithmetic.right);
  if (has_immediate && arithmetic.operation == Operation::sltu) return "sltiu";
  return spelling(arithmetic.operation) + (has_immediate ? "i" : "") + (arithmetic.is_word ? "w" : "");
}

std::string print(const Instruction& instruction, Names& names) { return std::visit(Printer(names), instruction); }

}  // namespace weakspot::arch::riscv
