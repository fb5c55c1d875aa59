// The values that tests compute with, their types, and the arithmetic on them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

namespace weakspot::litmus {

/// An integer of up to 128 bits. It is sign- or zero-extended as its type asks, so equal values have equal bits.
using Value = __int128_t;
constexpr int widest_bytes = sizeof(Value);

/// What a source language says of a type, besides how its values are stored. It means nothing to a model.
enum class Qualifier : uint8_t {
  read_only,  ///< const
  is_volatile,
  atomic,  ///< in Rust, also an UnsafeCell
  array,   ///< Rust's whole array of such elements, which is no pointer to the first
  /// The second of two types that are stored alike: long long beside long, or Rust's reference beside a raw pointer.
  twin,
};

struct Type {
  /// A type with more stars has no qualifiers of its own.
  static constexpr int most_qualified_stars = 2;

  uint8_t bytes = 4;  ///< of the integer, or of the one at the end of the pointers; 0 is void
  bool is_signed = true;
  bool is_bool = false;
  uint8_t stars = 0;
  uint16_t qualifiers = 0;  ///< five bits for the integer, and five for each pointer from there outwards

  [[nodiscard]] constexpr bool is_pointer() const { return stars > 0; }
  [[nodiscard]] constexpr bool is_void() const { return bytes == 0 && stars == 0; }
  [[nodiscard]] constexpr int size() const { return is_pointer() ? 8 : bytes; }
  [[nodiscard]] constexpr Type pointer() const {
    return {bytes, is_signed, is_bool, static_cast<uint8_t>(stars + 1), qualifiers};
  }
  [[nodiscard]] constexpr Type pointee() const {
    return {bytes, is_signed, is_bool, static_cast<uint8_t>(stars - 1),
            unqualified().without(Qualifier::twin).qualifiers};
  }

  [[nodiscard]] constexpr bool has(Qualifier it) const { return (qualifiers & bit_of(it)) != 0; }
  [[nodiscard]] constexpr Type with(Qualifier it) const { return qualified(qualifiers | bit_of(it)); }
  [[nodiscard]] constexpr Type without(Qualifier it) const { return qualified(qualifiers & ~bit_of(it)); }
  /// The type of a value that is read from an object of this type.
  [[nodiscard]] constexpr Type unqualified() const {
    return qualified(qualifiers & ~(bit_of(Qualifier::twin) - bit_of(Qualifier::read_only)));
  }
  [[nodiscard]] constexpr bool is_stored_like(Type other) const { return qualified(0) == other.qualified(0); }
  bool operator==(const Type&) const = default;

 private:
  [[nodiscard]] constexpr unsigned bit_of(Qualifier it) const {
    return stars > most_qualified_stars ? 0 : 1U << (5 * stars + static_cast<unsigned>(it));
  }
  [[nodiscard]] constexpr Type qualified(unsigned bits) const {
    return {bytes, is_signed, is_bool, stars, static_cast<uint16_t>(bits)};
  }
};

constexpr Type signed_type(int bytes) { return {.bytes = static_cast<uint8_t>(bytes)}; }
constexpr Type unsigned_type(int bytes) { return {.bytes = static_cast<uint8_t>(bytes), .is_signed = false}; }
constexpr Type void_type = signed_type(0);
constexpr Type widest_type = signed_type(widest_bytes);
constexpr Type int_type = signed_type(4);
constexpr Type bool_type{.bytes = 1, .is_signed = false, .is_bool = true};

/// As C converts: wraps to the size, or tests against zero for bool. A pointer counts as a signed number.
Value convert(Value value, Type type);
/// Whether converting any value of `from` to `to` leaves it as it is.
bool holds_all(Type to, Type from);
/// Whether `value` is one of `bytes`, with a sign or without.
bool fits_in(Value value, int bytes);
/// For a value that a person wrote: -1 and 255 are the same byte, but 256 is none, so it stays and equals nothing.
Value convert_if_it_fits(Value value, Type type);

// An address is a number too. The runner maps real addresses to these, and they fit in an int, as its real ones do.
constexpr Value lowest_real_address = 0x4D200000;
constexpr Value first_address = 0x7A000000;
/// No round number, so that a wild step does not reach the next location in the model alone.
constexpr Value address_spacing = 0xFAE8;
constexpr Value address_of(int location) { return first_address + location * address_spacing; }
constexpr size_t max_locations = 64;

/// An address that is less than this far from a location, on either side, is known as an offset from it.
constexpr Value address_reach = 4096;

struct Address {
  size_t location;
  int offset;
};

/// What `value` points at, if it is an address at all.
constexpr std::optional<Address> address_in(Value value) {
  if (value <= first_address - address_reach || value >= address_of(max_locations - 1) + address_reach) {
    return std::nullopt;
  }
  const int location = static_cast<int>(value - first_address + address_reach) / int{address_spacing};
  const Value offset = value - address_of(location);
  if (offset == -address_reach || offset >= address_reach) return std::nullopt;
  return Address{static_cast<size_t>(location), static_cast<int>(offset)};
}

enum class Operator : uint8_t {
  add,
  subtract,
  multiply,
  divide,
  remainder,
  bit_and,
  bit_or,
  bit_xor,
  shift_left,
  shift_right,
  equal,
  not_equal,
  less,
  less_equal,
  greater,
  greater_equal,
  minimum,
  maximum,
  nand,
  replace,  ///< yields its right operand: the operator of an exchange
};

bool is_comparison(Operator op);

/// Computes in `type`, the type of the left operand. Signed overflow wraps. A division by zero, the one quotient that
/// overflows, and a shift past the width have no result.
std::optional<Value> apply(Operator op, Value left, Value right, Type type);

}  // namespace weakspot::litmus
