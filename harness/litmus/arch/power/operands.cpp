#include "harness/litmus/arch/power/operands.h"

#include <bit>

#include "harness/base/text/strings.h"

namespace weakspot::arch::power {

Reg Operands::reg() {
  reader_.next();
  return read_register();
}

Base Operands::base() {
  reader_.next();
  return read_base();
}

Value Operands::immediate(bool is_signed) {
  reader_.next();
  const size_t start = in_.offset();
  const Value value = in_.number();
  if (value != convert(value, is_signed ? signed_type(2) : unsigned_type(2))) {
    in_.fail_at(start, "{} does not fit in the instruction's {} 16 bits", value, is_signed ? "signed" : "unsigned");
  }
  return value;
}

Value Operands::upper_immediate() {
  reader_.next();
  const size_t start = in_.offset();
  const Value value = in_.number();
  if (value < -0x8000 || value > 0xFFFF) in_.fail_at(start, "{} does not fit in the instruction's 16 bits", value);
  return convert(value, signed_type(2));
}

int Operands::number(int most) {
  reader_.next();
  return read_number(most);
}

std::pair<int, int> Operands::mask() {
  reader_.next();
  const size_t start = in_.offset();
  const auto ones = static_cast<uint32_t>(in_.number());
  if (ones == UINT32_MAX) return {0, 31};
  const uint32_t firsts = ones & ~std::rotr(ones, 1);
  if (!std::has_single_bit(firsts)) in_.fail_at(start, "a mask must be one run of ones");
  return {std::countl_zero(firsts), std::countl_zero(ones & ~std::rotl(ones, 1))};
}

std::pair<Base, Value> Operands::address() {
  const Value offset = immediate(true);
  const bool is_bracketed = !in_.accept(",");
  if (is_bracketed) in_.expect("(");
  const Base start = read_base();
  if (is_bracketed) in_.expect(")");
  return {start, offset};
}

int Operands::field() {
  reader_.next();
  return read_field();
}

int Operands::bit() {
  reader_.next();
  int its_field = 0;
  if (in_.rest().starts_with("4*")) {
    in_.advance(2);
    its_field = read_field();
    in_.expect("+");
  } else if (in_.sees_number()) {
    return read_number(31);
  }
  const auto flag = spelled<Flag>(lower(in_.peek_name()));
  if (!flag) in_.expected("a bit of the condition register, such as 2, eq or 4*cr7+eq");
  in_.name();
  return bit_of(its_field, *flag);
}

std::string Operands::label() {
  reader_.next();
  return reader_.read_label();
}

Reg Operands::read_register() {
  if (in_.sees_number()) return {read_number(31)};
  const auto found = reader_.accept_register(8);
  if (!found) in_.expected("a register from r0 to r31");
  return *found;
}

Base Operands::read_base() {
  const Reg found = read_register();
  return found.number == 0 ? Base() : found;
}

int Operands::read_number(int most) {
  const size_t start = in_.offset();
  const int64_t value = in_.number();
  if (value < 0 || value > most) in_.fail_at(start, "{} does not fit here; use a number from 0 to {}", value, most);
  return static_cast<int>(value);
}

int Operands::read_field() {
  if (in_.sees_number()) return read_number(7);
  const std::string name = lower(in_.peek_name());
  const auto found = name.starts_with("cr") ? number_below(name.substr(2), 8) : std::nullopt;
  if (!found) in_.expected("a condition field from cr0 to cr7");
  in_.name();
  return *found;
}

}  // namespace weakspot::arch::power
