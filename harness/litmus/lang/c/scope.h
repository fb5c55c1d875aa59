// What the parts of the reader of C and C++ share: the names of one thread, and the functions by which they call each
// other.
#pragma once

#include "harness/litmus/lang/reader/operators.h"
#include "harness/litmus/lang/reader/orders.h"

namespace weakspot::lang::c {

using namespace reader;  // NOLINT(google-build-using-namespace): the reader builds every kind of node

/// What an expression stands for.
struct Operand {
  enum class Kind : uint8_t {
    value,
    place,             ///< a Get or a Load, which may also be assigned; a Load is seq_cst if the place is atomic
    address_of_local,  ///< its Get
    atomic_array,      ///< the address of one, whose elements are atomic places
    order,             ///< a Constant of its Tag
  };

  Expr expr;
  Kind kind = Kind::value;
  std::optional<Type> type_in_cpp;  ///< for `auto`, where C would give it a wider one

  [[nodiscard]] bool is_in_memory() const { return kind == Kind::place && expr.as<Load>() != nullptr; }
};

struct Scope : ThreadBuilder {
  using ThreadBuilder::ThreadBuilder;

  /// Of the function that is being read.
  struct Return {
    int block = 0;
    std::optional<int> value;
  };

  /// All but the thread's own locals, which are its registers by their names.
  std::map<std::string, Operand, std::less<>> names;
  std::vector<std::string> visible;  ///< those locals that are in scope
  std::set<int> declared;            ///< or used already, so that the local's type cannot change
  std::optional<Return> returns;
  int loops = 0;
};

// expressions.cpp

/// One of C++, such as `int(x)`.
bool sees_cast(const Scanner& in);
Expr read_expression(Scope& scope);
/// An expression without a comma at its top.
Operand read_operand(Scope& scope);
Operand read_unary(Scope& scope);
/// Refuses a memory order and the address of a local. `operand` began at `start`.
Expr value_of(const Scope& scope, Operand operand, size_t start);
/// The same for an operand that is read here, and that must not be void.
Expr read_argument(Scope& scope);
/// What `address` points to.
Operand place_at(const Scope& scope, Operand address, size_t start);
Operand place_at(Expr address, bool is_atomic);
Expr assign(Scope& scope, Operand place, Expr value, size_t start);

// names.cpp

/// A local, a global, a constant or a call.
Operand read_name(Scope& scope);
/// herd lets `r0 = ...` declare an int.
void declare_if_assigned(Scope& scope);
/// Those of <stdint.h> and <limits.h>.
std::optional<Expr> limit_named(std::string_view name);

// atomics.cpp

/// A call of <stdatomic.h>, of a builtin, or of a few other functions of the library, from its name on.
Expr read_library_call(Scope& scope);
/// One of std::atomic's, from its name on.
Expr read_member_call(Scope& scope, Expr address);
/// Such as memory_order_acquire, memory_order::acquire or __ATOMIC_ACQUIRE.
std::optional<Tag> accept_order(Scanner& in);

// statements.cpp

Expr read_block(Scope& scope);
Expr read_statement(Scope& scope);

// declarations.cpp

/// What may stand before a declarator.
struct Specifiers {
  std::optional<Declared> declared;  ///< none for `auto`, or for a memory order
  bool is_const = false;
  bool is_static = false;
};
std::optional<Specifiers> accept_specifiers(Scanner& in);
/// What follows the specifiers in a declaration of locals, up to its semicolon.
Expr read_locals(Scope& scope, const Specifiers& specifiers);
/// A constant, from the start of its definition.
Operand read_defined_constant(Scope& scope);
/// The body of the function `name` in place of a call.
Expr inline_call(Scope& scope, const std::string& name, std::vector<Operand> arguments, size_t start);

}  // namespace weakspot::lang::c
