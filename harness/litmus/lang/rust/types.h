// Reads Rust's types, paths and numbers.
#pragma once

#include "harness/litmus/lang/reader/operators.h"

namespace weakspot::lang::rust {

using namespace reader;  // NOLINT(google-build-using-namespace): the reader builds every kind of node

constexpr Type usize_type = unsigned_type(8);

/// A reference, an Arc or a Box. Unlike a raw pointer, it stands for what it refers to in a method call or a
/// comparison.
constexpr Type reference_to(Type type) { return type.pointer().with(Qualifier::twin); }
constexpr bool is_reference(Type type) { return type.is_pointer() && type.has(Qualifier::twin); }
/// An atomic, a cell or an array, which no local can hold.
constexpr bool is_compound(Type type) { return type.has(Qualifier::atomic) || type.has(Qualifier::array); }

struct WrittenType {
  enum class Kind : uint8_t { plain, order, option, result };

  Type type = void_type;  ///< of an Option or a Result, that of the value in it; `_` is void
  Kind kind = Kind::plain;
  Type error = void_type;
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
  std::optional<Type> argument;  ///< as in `cast::<u8>`

  /// It can name an item of the test.
  [[nodiscard]] bool is_own() const { return owner.empty() || owner == "crate" || owner == "self"; }
};
ItemPath read_path(TestBuilder& builder, std::string_view wanted);

struct Number {
  __uint128_t value = 0;
  std::optional<Type> type;  ///< by its suffix
};
Number read_number(Scanner& in);

}  // namespace weakspot::lang::rust
