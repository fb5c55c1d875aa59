// Reads Rust's types, paths and numbers.
#pragma once

#include "harness/litmus/lang/reader/operators.h"

namespace weakspot::lang::rust {

using namespace reader;  // NOLINT(google-build-using-namespace): the reader builds every kind of node

constexpr Type usize_type = unsigned_type(8);

/// References, raw pointers and Arcs are all pointers, and an atomic or a cell is what it holds.
struct WrittenType {
  enum class Kind : uint8_t { plain, atomic, order, option };

  Type type = void_type;  ///< of an Option or a Result, that of the value in it
  Kind kind = Kind::plain;
  bool is_reference = false;
  std::optional<Value> length;  ///< of an array, or of the one that it refers to
};

WrittenType read_written_type(TestBuilder& builder);
/// An integer type or bool.
std::optional<Type> scalar_named(std::string_view name);
/// Such as AtomicU32.
std::optional<Type> atomic_named(std::string_view name);
std::string spelling_of(Type type);

/// The last two parts of `a::b::c`. It has no `owner` if it is a single name.
struct ItemPath {
  std::string owner;
  std::string name;
};
ItemPath read_path(Scanner& in, std::string_view wanted);

struct Number {
  __uint128_t value = 0;
  std::optional<Type> type;  ///< by its suffix
};
Number read_number(Scanner& in);

}  // namespace weakspot::lang::rust
