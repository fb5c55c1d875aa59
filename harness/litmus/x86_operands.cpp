#include "harness/litmus/x86_operands.h"

#include <algorithm>
#include <bit>

#include "harness/text/strings.h"

namespace weakspot::litmus::x86 {
namespace {

/// In herd's order, each with its names for 1, 2, 4 and 8 bytes. The stack pointer is the harness's.
constexpr std::array<std::array<std::string_view, 4>, 15> register_names{{
    {"al", "ax", "eax", "rax"},
    {"bl", "bx", "ebx", "rbx"},
    {"cl", "cx", "ecx", "rcx"},
    {"dl", "dx", "edx", "rdx"},
    {"sil", "si", "esi", "rsi"},
    {"dil", "di", "edi", "rdi"},
    {"bpl", "bp", "ebp", "rbp"},
    {"r8b", "r8w", "r8d", "r8"},
    {"r9b", "r9w", "r9d", "r9"},
    {"r10b", "r10w", "r10d", "r10"},
    {"r11b", "r11w", "r11d", "r11"},
    {"r12b", "r12w", "r12d", "r12"},
    {"r13b", "r13w", "r13d", "r13"},
    {"r14b", "r14w", "r14d", "r14"},
    {"r15b", "r15w", "r15d", "r15"},
}};

int size_index(int bytes) { return std::countr_zero(static_cast<unsigned>(bytes)); }

Operand read_operand(InstructionReader& reader, bool is_intel) {
  Scanner& in = reader.in;
  const size_t start = in.offset();
  Operand operand{.base = reader.accept_register(0)};
  if (!operand.base) {
    const bool is_marked = in.accept("$");
    const bool has_number = is_marked || in.sees_number();
    if (has_number) operand.number = in.number();
    const bool is_bracketed = !is_marked && in.accept("[");
    operand.kind = is_bracketed || (!is_marked && in.accept("(")) ? Operand::memory : Operand::immediate;
    if (operand.kind == Operand::memory) {
      operand.base = reader.accept_register(8);
      if (!operand.base) operand.location = reader.read_location();
      if (in.accept("+")) operand.number = in.number();
      in.expect(is_bracketed ? "]" : ")");
    } else if (!has_number) {
      in.expected(is_intel ? "a register, [location] or $number" : "a %register, (location) or $number");
    }
  }
  operand.text = in.text_since(start);
  return operand;
}

/// The suffix decides, or else a register. X86 only has names for whole registers, so there a suffix narrows them.
int settle_size(InstructionReader& reader, Mnemonic mnemonic, std::vector<Operand>& operands, int bytes) {
  for (Operand& operand : operands) {
    if (operand.kind != Operand::reg) continue;
    const int named = operand.base->bytes;
    if (bytes == 0) bytes = named != 0 ? named : 4;
    if (named != 0 && named != bytes && !mnemonic.is_intel) {
      reader.in.fail_at(mnemonic.start, "{} does not have {} bytes", operand.text, bytes);
    }
    operand.base->bytes = bytes;
    reader.note_size(*operand.base);
  }
  if (bytes == 0 && !mnemonic.is_intel) {
    reader.in.fail_at(mnemonic.start, "nothing gives the size of '{0}'; write {0}l or {0}q", mnemonic.text);
  }
  return bytes == 0 ? 4 : bytes;
}

}  // namespace

std::optional<RegisterName> find_64_bit_register(std::string_view name) {
  const std::string wanted = lower(name);
  for (int number = 0; const auto& names : register_names) {
    if (const auto* found = std::ranges::find(names, wanted); found != names.end()) {
      return RegisterName{std::string(names[3]), number, 1 << (found - names.begin())};
    }
    ++number;
  }
  return std::nullopt;
}

std::optional<RegisterName> find_32_bit_register(std::string_view name) {
  auto found = find_64_bit_register(name);
  if (!found || found->bytes != 4 || found->number > 6) return std::nullopt;
  found->name = upper(name);
  return found;
}

std::string assembler_name(int number, int bytes) {
  return "%" + std::string(register_names[number][size_index(bytes)]);
}

char suffix_for(int bytes) { return suffixes[size_index(bytes)]; }

Expr Operand::address() const {
  Expr start = base ? get({base->reg, 8}) : make(AddressOf{location.location}, word_type);
  return number == 0 ? start : combine(Operator::add, std::move(start), number);
}

Expr Operand::value(Type type) const {
  if (kind == immediate) return constant(number, type);
  return kind == reg ? get(*base) : make(Load{}, type, address());
}

std::vector<Operand> read_operands(InstructionReader& reader, Mnemonic mnemonic, const std::vector<unsigned>& kinds,
                                   int& bytes) {
  std::vector<Operand> operands;
  while (operands.size() < kinds.size()) {
    if (!operands.empty()) reader.in.expect(",");
    operands.push_back(read_operand(reader, mnemonic.is_intel));
  }
  if (!mnemonic.is_intel) std::ranges::reverse(operands);
  for (size_t i = 0; i < kinds.size(); ++i) {
    const bool is_second_memory = i == 1 && operands[0].kind == Operand::memory && operands[1].kind == Operand::memory;
    if ((operands[i].kind & kinds[i]) == 0 || is_second_memory) {
      reader.in.fail_at(mnemonic.start, "'{}' cannot take '{}' there", mnemonic.text, operands[i].text);
    }
  }
  bytes = settle_size(reader, mnemonic, operands, bytes);
  return operands;
}

void emit(InstructionReader& reader, const std::vector<Operand>& operands, int bytes) {
  for (auto operand = operands.rbegin(); operand != operands.rend(); ++operand) {
    reader.emit(operand == operands.rbegin() ? " " : ",");
    if (operand->kind == Operand::immediate) {
      reader.emit(fmt::format("${}", convert(operand->number, signed_type(bytes))));
    } else if (operand->kind == Operand::reg) {
      reader.emit(*operand->base);
    } else {
      reader.emit(operand->number == 0 ? "(" : fmt::format("{}(", operand->number),
                  operand->base ? Piece(RegisterUse{operand->base->reg, 8}) : Piece(operand->location), ")");
    }
  }
}

}  // namespace weakspot::litmus::x86
