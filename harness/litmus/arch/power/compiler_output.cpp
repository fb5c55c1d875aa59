// How compilers write Power, for the ELFv2 ABI.
#include <charconv>

#include "harness/litmus/arch/power/instruction.h"
#include "harness/litmus/arch/power/power.h"

namespace weakspot::arch::power {
namespace {

/// Power10's setbc, setbcr, setnbc and setnbcr give 1 or -1 if a bit is set, or with the r if it is clear.
Translation set_by_bit(const Statement& it) {
  const std::string& to = it.operands[0];
  const bool is_negative = it.mnemonic.starts_with("setn");
  Translation all{fmt::format("li {},{}", to, is_negative ? -1 : 1),
                  fmt::format("isel {0},0,{0},{1}", to, it.operands.back())};
  if (!it.mnemonic.ends_with('r')) {
    all.push_back(fmt::format(fmt::runtime(is_negative ? "not {0},{0}" : "xori {0},{0},1"), to));
  }
  return all;
}

/// Power10's pli has 34 bits.
Translation load_long_immediate(const Statement& it) {
  const std::string& digits = it.operands.back();
  int64_t number = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), number).ptr != digits.data() + digits.size()) {
    return {std::string(not_followed)};
  }
  const std::string& to = it.operands[0];
  return {fmt::format("li {},{}", to, number >> 32), fmt::format("sldi {0},{0},32", to),
          fmt::format("oris {0},{0},{1}", to, number >> 16 & 0xFFFF),
          fmt::format("ori {0},{0},{1}", to, number & 0xFFFF)};
}

/// The linker's _savegpr0_N and _restgpr0_N move rN to r31, just below the stack pointer. Nothing for another
/// `function`.
Translation save_or_restore(std::string_view function) {
  Translation all;
  for (int first = 14; first < 32; ++first) {
    const bool saves = function == fmt::format("_savegpr0_{}", first);
    if (!saves && function != fmt::format("_restgpr0_{}", first)) continue;
    for (int reg = first; reg < 32; ++reg) {
      all.push_back(fmt::format("{} {},{}(1)", saves ? "std" : "ld", reg, 8 * (reg - 32)));
    }
    if (!saves) all.emplace_back("blr");
  }
  return all;
}

Translation translate(Statement it) {
  // The lifter keeps return addresses itself, so the link register may hold anything.
  if (it.mnemonic == "mtlr") return {};
  if (it.operands.empty()) return {it.text()};
  std::string& last = it.operands.back();
  const size_t relocation = last.find('@');
  const bool adds = it.mnemonic == "addis" || it.mnemonic == "addi" || it.mnemonic == "lis" || it.mnemonic == "pla";
  if (it.mnemonic == "mflr" || (adds && relocation != std::string::npos)) {
    return {fmt::format("li {},{}", it.operands[0], symbol_address)};
  }
  if (it.mnemonic == "pli") return load_long_immediate(it);
  if (it.mnemonic.starts_with("setbc") || it.mnemonic.starts_with("setnbc")) return set_by_bit(it);
  if (Translation moves = last.starts_with('_') ? save_or_restore(last) : Translation(); !moves.empty()) return moves;
  if (it.mnemonic == "bl") return {std::string(call_prefix) + last.substr(0, relocation)};
  if (it.mnemonic == "b") last = last.substr(0, relocation);
  return {it.text()};
}

Instruction load_from_slot(const Access& it, const Reg& slot) {
  if (it.bytes == 8) return Unary{UnaryKind::mr, false, it.data, slot};
  if (it.is_signed) return Unary{it.bytes == 2 ? UnaryKind::extsh : UnaryKind::extsw, false, it.data, slot};
  return Rotate{RotateKind::rldicl, false, it.data, slot, 0, 64 - 8 * it.bytes, 63};
}

std::vector<AnyInstruction> with_slots(const AnyInstruction& instruction, std::span<const RegisterOperand> slots) {
  const auto& it = std::get<Access>(*instruction.as<Instruction>());
  if (it.bytes == 16) return {};
  std::vector all{
      AnyInstruction::of(it.is_store ? Unary{UnaryKind::mr, false, slots[0], it.data} : load_from_slot(it, slots[0]))};
  if (!it.updates || !it.base) return all;
  const auto* number = std::get_if<Value>(&it.offset);
  const Instruction update = number != nullptr
                                 ? Instruction(WithImmediate{ImmediateKind::addi, *it.base, it.base, *number})
                                 : Binary{Arithmetic::add, false, *it.base, *it.base, it.offset};
  // A store may store its base, and a load may load its index.
  all.insert(it.is_store ? all.end() : all.begin(), AnyInstruction::of(update));
  return all;
}

}  // namespace

const CompilerOutput compiler_output{
    .comment = "#",
    .arguments = {"r3", "r4", "r5", "r6", "r7", "r8"},
    .stack_pointer = "r1",
    .copy = "mr {to},{from}",
    .jump = "b {to}",
    .full_fence = "sync",
    .translate = translate,
    .with_slots = with_slots,
};

}  // namespace weakspot::arch::power
