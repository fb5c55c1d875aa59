#include "harness/litmus/aarch64_operands.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "harness/text/strings.h"

namespace weakspot::litmus::aarch64 {
namespace {

using enum Operator;

/// What AND, ORR and EOR can encode: a run of ones, rotated within an element that repeats.
bool is_bitmask(Value value, int bytes) {
  auto bits = static_cast<uint64_t>(convert(value, unsigned_type(bytes)));
  if (bytes == 4) bits |= bits << 32U;
  int element = 2;
  while (element < 64 && std::rotl(bits, element) != bits) element *= 2;
  return std::popcount(bits ^ std::rotl(bits, 1)) * element == 128;
}

}  // namespace

std::optional<RegisterName> find_register(std::string_view name) {
  const std::string wanted = upper(name);
  for (int number = 0; number <= 30 && (wanted.starts_with('X') || wanted.starts_with('W')); ++number) {
    if (wanted.substr(1) == std::to_string(number)) {
      return RegisterName{"X" + wanted.substr(1), number, wanted[0] == 'X' ? 8 : 4};
    }
  }
  return std::nullopt;
}

std::string assembler_name(int number, int bytes) { return fmt::format("{}{}", bytes == 8 ? 'x' : 'w', number); }

void Operands::next() {
  if (!is_first_) in_.expect(",");
  r_.emit(std::exchange(is_first_, false) ? " " : ",");
}

Reg Operands::read_reg(int bytes) {
  const size_t start = in_.offset();
  const std::string name = upper(in_.peek_name());
  // A symbolic register may have a width in front: W%r1.
  const bool is_prefix = (name == "W" || name == "X") && in_.rest().substr(1).starts_with('%');
  const bool is_zero = name == "WZR" || name == "XZR";
  Reg reg{.bytes = !is_prefix && !is_zero ? 8 : name[0] == 'W' ? 4 : 8};
  if (is_prefix || is_zero) in_.name();
  if (!is_zero) reg.use = r_.accept_register(reg.bytes);
  if (!is_zero && !reg.use) in_.expected("a register from W0 to X30");
  if (reg.use) reg.bytes = reg.use->bytes;
  reg.text = in_.text_since(start);
  if (bytes != 0 && reg.bytes != bytes) {
    in_.fail_at(start, "expected a{} register, found {}", bytes == 4 ? " W" : "n X", reg.text);
  }
  r_.emit(reg.use ? Piece(*reg.use) : Piece(lower(name)));
  return reg;
}

Reg Operands::reg(int bytes) {
  next();
  Reg reg = read_reg(bytes);
  if (reg.use) r_.note_size(*reg.use);
  return reg;
}

Value Operands::read_number() {
  in_.accept("#");
  const Value value = in_.number();
  r_.emit(fmt::format("#{}", value));
  return value;
}

Value Operands::immediate() {
  next();
  return read_number();
}

Expr Operands::modified(Expr value, Type type) {
  if (!in_.accept(",")) return converted(std::move(value), type);
  const size_t start = in_.offset();
  const std::string name = lower(in_.name("a shift or an extension"));
  r_.emit("," + name + " ");
  const size_t width = name.size() == 4 && (name.starts_with("sxt") || name.starts_with("uxt"))
                           ? std::string_view("bhwx").find(name[3])
                           : std::string::npos;
  const bool extends = width != std::string::npos;
  if (!extends && name != "lsl" && name != "lsr" && name != "asr") {
    in_.fail_at(start, "the shift or extension '{}' is not supported", name);
  }
  const Value amount = !extends || sees_immediate() ? read_number() : 0;
  if (amount < 0 || amount >= Value{8} * type.size()) in_.fail_at(start, "the shift is too far");
  if (extends) {
    value = converted(std::move(value), name[0] == 's' ? signed_type(1 << width) : unsigned_type(1 << width));
  }
  value = converted(std::move(value), name == "asr" ? signed_type(type.size()) : type);
  return converted(combine(extends || name == "lsl" ? shift_left : shift_right, std::move(value), amount), type);
}

Expr Operands::flexible(Type type, bool is_logical) {
  next();
  if (!sees_immediate()) {
    const Reg reg = read_reg(0);
    if (reg.use) r_.note_size(*reg.use);
    return modified(reg.value(), type);
  }
  const Value value = read_number();
  if (is_logical && !is_bitmask(value, type.size())) {
    // herd takes any number here. The machine needs it in a register.
    const RegisterUse scratch = r_.scratch_register(type.size());
    auto& pieces = r_.instruction.pieces;
    pieces.insert(pieces.begin(), {"mov ", scratch, fmt::format(",#{}; ", value)});
    pieces.back() = scratch;
  }
  return modified(constant(value, type), type);
}

Expr Operands::address(bool has_offset, Expr& write_back) {
  next();
  in_.expect("[");
  r_.emit("[");
  const size_t start = in_.offset();
  const Reg base = read_reg(8);
  if (!base.use) in_.fail_at(start, "the zero register cannot hold an address");
  Expr address = base.value();
  if (in_.accept(",")) {
    r_.emit(",");
    const size_t offset = in_.offset();
    Expr step = sees_immediate() ? constant(read_number(), word_type) : modified(read_reg(0).value(), word_type);
    if (!has_offset && (step.as<Constant>() == nullptr || step.as<Constant>()->value != 0)) {
      in_.fail_at(offset, "this instruction takes no offset");
    }
    address = combine(add, std::move(address), std::move(step));
  }
  in_.expect("]");
  r_.emit("]");
  if (has_offset && in_.accept("!")) {
    r_.emit("!");
    write_back = set(*base.use, address);
  } else if (has_offset && in_.sees(",")) {
    write_back = set(*base.use, combine(add, base.value(), immediate()));
  }
  return address;
}

std::optional<Expr> Operands::condition(std::string_view code) {
  // In the order of their encoding, where each odd one is the opposite of the one before.
  constexpr std::array<std::string_view, 14> codes{"eq", "ne", "cs", "cc", "mi", "pl", "vs",
                                                   "vc", "hi", "ls", "ge", "lt", "gt", "le"};
  if (code == "al") return constant(1, int_type);
  const auto index = static_cast<size_t>(std::ranges::find(codes, code == "hs"   ? "cs"
                                                                  : code == "lo" ? "cc"
                                                                                 : code) -
                                         codes.begin());
  if (index == codes.size()) return std::nullopt;
  const Flags flags(r_);
  const auto opposite = [](Expr truth) { return combine(equal, std::move(truth), 0); };
  std::array<Expr, 7> truths{get(flags.zero),
                             get(flags.carry),
                             get(flags.negative),
                             get(flags.overflow),
                             combine(bit_and, get(flags.carry), opposite(get(flags.zero))),
                             opposite(flags.less()),
                             opposite(flags.less_or_equal())};
  Expr truth = std::move(truths[index / 2]);
  return index % 2 == 0 ? truth : opposite(std::move(truth));
}

Expr Operands::read_condition() {
  next();
  const std::string code = lower(in_.peek_name());
  std::optional<Expr> truth = condition(code);
  if (!truth) in_.expected("a condition, such as EQ");
  in_.name();
  r_.emit(code);
  return std::move(*truth);
}

LabelUse Operands::label() {
  next();
  const LabelUse target = r_.read_label();
  r_.emit(target);
  return target;
}

void Operands::write(const Reg& reg, Expr value) {
  value = converted(std::move(value), reg.type());
  r_.does(reg.use ? set(*reg.use, std::move(value)) : std::move(value));
}

}  // namespace weakspot::litmus::aarch64
