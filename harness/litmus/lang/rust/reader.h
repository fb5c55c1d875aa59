// Reads the code of one thread in Rust, or one expression outside the threads.
#pragma once

#include "harness/litmus/lang/reader/orders.h"
#include "harness/litmus/lang/rust/inference.h"
#include "harness/litmus/lang/rust/types.h"

namespace weakspot::lang::rust {

/// What an expression stands for.
struct Operand {
  enum class Kind : uint8_t {
    value,
    place,             ///< a Get or a plain Load, which may also be assigned
    address_of_local,  ///< its Get
    address_of_value,  ///< that value, which has no place of its own
    order,             ///< a Constant of its Tag
  };

  Expr expr;
  Kind kind = Kind::value;
  std::vector<size_t> open;  ///< the offsets of the numbers and variables whose type it shares, while that is unknown
  /// It is an Option or a Result, and `expr` says whether it is Some or Ok.
  bool is_option = false;
  bool is_result = false;
  // What holds the value of a Some or an Ok, and that of an Err, once `expr` has been evaluated. At most one each.
  std::vector<Operand> payload;
  std::vector<Operand> error;
  bool is_element = false;  ///< a place that an index gave

  [[nodiscard]] bool is_in_memory() const { return kind == Kind::place && expr.as<Load>() != nullptr; }
  [[nodiscard]] bool is_compound_place() const {
    return is_in_memory() && is_compound(expr.operands[0].type.pointee());
  }
  /// It refers to something that has no address.
  [[nodiscard]] bool is_alias() const { return kind == Kind::address_of_local || kind == Kind::address_of_value; }
};

using Names = std::map<std::string, Operand, std::less<>>;

// ignored_items.cpp

/// A `use`, an attribute, or the # with which a doc test hides a line.
bool accept_ignored_item(TestBuilder& builder);
bool accept_note(TestBuilder& builder);

// items.cpp

/// A constant, a static or a function.
bool accept_item(TestBuilder& builder, bool in_braces);
struct NewLocation {
  int index = 0;
  bool is_boxed = false;  ///< in an Arc or a Box
};
/// From its colon, or its equals sign.
NewLocation read_location(TestBuilder& builder, const std::string& name, size_t start);
Operand place_of(const Test& test, int location);

bool is_printing_macro(std::string_view name);
/// Whether it matters when `tree` is evaluated, or how often.
bool has_effect(const Expr& tree);

class Reader : public ThreadBuilder {
 public:
  Reader(TestBuilder& its_builder, int its_thread, Inference& inference, Names outer_names = {})
      : ThreadBuilder(its_builder, its_thread), names(std::move(outer_names)), inference_(inference) {}

  // expressions.cpp

  Operand read_expression();
  Operand read_unary();
  Expr read_value(Type type);

  // macros.cpp

  /// The condition of a macro such as assert_eq!, from its parenthesis on.
  std::optional<Expr> accept_asserted(const std::string& macro);
  /// What a macro such as println! evaluates, from its parenthesis on.
  Expr read_printed(const std::function<bool()>& accept_other_argument);

  // blocks.cpp

  Operand read_block();
  /// What a thread is spawned with: a closure, or a function's name. Its value goes to the local `name`.
  Expr read_closure_of_thread(const std::string& name);

  Names names;

 private:
  /// The value of an `if`, a `match`, a `loop` or a function, which each of its branches assigns.
  struct Result {
    size_t offset = 0;
    std::optional<Operand> variable;
  };
  struct EnclosingLoop {
    std::string label;
    int to_leave = 0;  ///< the blocks around it and around its body, if a label has been used for that
    int to_go_on = 0;
    Result result;
  };
  struct Pattern {
    Expr test = constant(1, int_type);
    Expr bindings;
  };

  // reader.cpp: types and variables

  /// Of a number or a variable, if it has been inferred.
  Operand with_open_type(size_t offset, Type by_default, const std::function<Expr(Type)>& make_it);
  /// Makes sure that the two have one type.
  void unify(Operand& a, Operand& b, size_t start);
  Expr as_type(Operand operand, Type type, size_t start);
  /// Where a reference of `type` is wanted, one to such a reference will do.
  Operand coerced(Operand operand, Type type, size_t start);
  /// The value that it has now, and no longer the place.
  [[nodiscard]] Operand copied(Operand operand, size_t start) const;
  /// Refuses what is not an integer, a bool or a pointer.
  [[nodiscard]] Operand scalar(Operand operand, size_t start) const;
  /// Rust evaluates operands from left to right. This has `first` evaluated among `steps`, if `later` could tell.
  void sequence(Expr& first, const Expr& later, Steps& steps);
  /// Evaluates it once, among `steps`.
  Operand kept(Operand operand, Steps& steps);
  /// It has the register `name` if a condition can ask for it, and is not yet assigned.
  Operand variable_like(const Operand& value, size_t offset, const std::string& name = {});
  /// Its type is open if `type` has a `_`.
  Operand zero_of(Type type, size_t offset);
  Operand variable_of(const WrittenType& type, size_t offset, const std::string& name = {});
  int register_for(const std::string& name, Type type);
  Expr assign(Operand place, Operand value, size_t start);
  Expr bind(const std::string& name, Operand value, size_t offset);
  Expr add_branch(Result& result, Operand value);
  static Operand finish_result(const Result& result, Expr statement);

  // expressions.cpp

  Operand read_binary(int lowest);
  Operand combine(const Infix& infix, Operand left, Operand right, size_t start);
  Operand compare_options(Operator op, Operand left, Operand right, size_t start);
  Expr are_equal(const std::vector<Operand>& left, const std::vector<Operand>& right, size_t start);
  Operand read_cast();
  /// To `type`, where a `_` is to be inferred. That was written at `offset`.
  Operand cast(Operand operand, Type type, size_t offset);
  Operand read_borrow(size_t start);
  /// Of a place in memory that is not accessed here.
  Expr checked_address(Operand place);
  Operand read_postfix();
  Operand read_element(Operand array, const Position& start);
  Operand read_primary();
  Operand read_literal();
  Operand read_item(const Position& start);
  std::optional<Operand> own_item(const std::string& name, const Position& start);
  Operand read_constant_named(const Definition& definition);
  Operand dereference(Operand pointer, size_t start);
  /// What it refers to in the end, as a method sees it.
  Operand behind_references(Operand operand);

  // macros.cpp

  Operand read_macro(const std::string& name, const Position& start);
  void read_printed_argument(bool is_address, Steps& steps, Steps& loads);

  // calls.cpp

  Operand read_call(const ItemPath& path, const Position& start);
  std::optional<Operand> accept_library_call(const ItemPath& path, size_t start);
  Operand inline_call(const std::string& name, std::vector<Operand> arguments, size_t start);
  void pass(Operand argument, Steps& steps, size_t start);

  // methods.cpp

  Operand read_method(Operand receiver);
  std::optional<Operand> accept_method_of(Operand receiver, const ItemPath& method, const Position& start);
  std::optional<Operand> accept_atomic_method(const std::string& name, Expr address);
  Operand read_update(Operator op, Expr address);
  Operand read_compare_exchange(const std::string& name, Expr address);
  Operand read_fetch_update(Expr address);
  std::optional<Operand> accept_option_method(const std::string& name, Operand option, int line);
  std::optional<Operand> accept_pointer_method(const std::string& name, Expr pointer);
  std::optional<Operand> accept_integer_method(const std::string& name, Operand number);
  Operand read_closure(const Operand& argument);
  Tag read_order(const OrderRule& rule);
  void end_argument();

  // blocks.cpp

  std::optional<Operand> accept_block_expression();
  void note_constant(size_t start_of_block);
  Expr read_let();
  Operand read_if();
  Operand read_match();
  Operand read_loop(const std::string& label);
  Expr read_for(Steps& before);
  Operand read_jump();

  // patterns.cpp

  /// After `if` or `while`. It binds the names of a pattern.
  Pattern read_test();
  Pattern read_pattern(const Operand& subject, bool is_alternative = false);
  Pattern read_variant(const Operand& subject, bool is_alternative);
  Expr read_constant_pattern(const Operand& subject);

  Inference& inference_;
  std::set<std::string> constants_;  ///< of its blocks; in a pattern, such a name binds nothing
  std::vector<EnclosingLoop> loops_;
  std::optional<std::pair<int, Result>> returns_;  ///< the block and the value of the function that is being read
  std::map<int, int> depths_;                      ///< of the block that declared each register
  int depth_ = 0;
};

}  // namespace weakspot::lang::rust
