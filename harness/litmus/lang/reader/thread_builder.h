// A thread while it is being read from a source language, and what the readers of all such languages build alike.
#pragma once

#include <functional>

#include "harness/litmus/parse/test_builder.h"

namespace weakspot::lang::reader {

using namespace litmus;  // NOLINT(google-build-using-namespace): the readers build every kind of node

/// In code, `(*` starts a dereference.
constexpr Syntax in_code{.ml_comments = false};

/// Expressions that are evaluated in order.
struct Steps {
  std::vector<Expr> all;

  void add(Expr step) { all.push_back(std::move(step)); }
  /// All of them, and then `result`.
  Expr yield(Expr result);
};

class ThreadBuilder {
 public:
  /// For what stands outside every thread, and so can have no local.
  static constexpr int no_thread = -1;

  ThreadBuilder(TestBuilder& its_builder, int its_thread) : builder(its_builder), in(builder.in), thread(its_thread) {}
  /// Adds the next thread to the test, and returns its number.
  static int add_thread(TestBuilder& builder, size_t& count);
  /// Gives it its body, and its text from `start` on, with that of the functions that it calls.
  void finish(Expr body, size_t start);

  [[nodiscard]] Register& local(int index) const { return builder.test.threads[thread].registers[index]; }
  [[nodiscard]] Expr get(int index) const { return make(Get{index}, local(index).type); }
  [[nodiscard]] Expr set(int index, Expr value) const;
  /// Where a local comes to be without an initializer.
  [[nodiscard]] Expr unset(int index) const;
  /// A register that no condition can name.
  int temporary(Type type);
  /// Evaluates `value` once, among `steps`, and returns what reads it.
  Expr keep(Expr value, Steps& steps);
  /// `sets` as one step in which they are not ordered, as C's operands are not. They began at `start`.
  [[nodiscard]] Steps unordered(Steps sets, size_t start) const;
  int new_block() { return ++blocks_; }

  /// The address of the location `name`, which gets the type `pointee` unless it has one.
  Expr parameter(const std::string& name, Type pointee);

  /// If `condition` is 0, the thread notes that and stops.
  Expr assertion(Expr condition, int line);
  /// An update that has no operator of its own, as a loop of compare-exchanges. It yields the old value.
  Expr update_by_loop(Expr address, Type type, Tag order, const std::function<Expr(const Expr& old)>& new_value);

  /// Held while the body of a function is read in place of a call. It refuses recursion.
  class Call {
   public:
    Call(ThreadBuilder& caller, const std::string& name, size_t offset_of_call);
    Call(const Call&) = delete;
    Call& operator=(const Call&) = delete;
    ~Call() { caller_.calls_.pop_back(); }

   private:
    static Definition& enter(ThreadBuilder& caller, const std::string& name, size_t offset_of_call);

    ThreadBuilder& caller_;
    Scanner::Nesting nesting_;
    const Definition& definition_;
    Scanner::Detour detour_;
  };
  [[nodiscard]] bool is_in_function() const { return !calls_.empty(); }
  /// `body` of a function, in which a return is an Exit of `block`. Where a parameter is a constant that it never
  /// assigns, that constant takes its place. Each of `arguments` sets a parameter. With `start_in_c`, where the call
  /// starts, they are unordered as in C, and a body with an access is always a Block, so that the call can be told.
  [[nodiscard]] Expr inlined(std::vector<Expr> arguments, Expr body, int block,
                             std::optional<size_t> start_in_c = {}) const;

  TestBuilder& builder;
  Scanner& in;
  const int thread;

 private:
  int blocks_ = 0;
  std::vector<std::string> calls_;
  std::map<size_t, std::string> called_;  ///< the text of each function, by its offset
};

/// A place in the source.
struct Position {
  explicit Position(const Scanner& in) : offset(in.offset()), line(in.line()), column(in.column()) {}
  /// Gives it to each part of `expr` that has none.
  [[nodiscard]] Expr mark(Expr expr) const;

  size_t offset;
  int line, column;
};

/// Its value, if it reads neither a local nor memory.
std::optional<Literal> constant_in(const Expr& expr);

/// P0, P1 and so on.
bool is_thread_name(std::string_view name);

/// Between statements, `(* ` still opens a comment, unless what follows its parenthesis shows it to be code.
void skip_comments(Scanner& in);
/// A string in code, where a backslash escapes a quote. Returns what is between the quotes.
std::string_view read_string(Scanner& in);
/// Up to the first of `ends` that is in no brackets, and past it.
void skip_past(Scanner& in, std::string_view ends);
/// Refuses the first comment so far that the language would end elsewhere than the scanner did.
void refuse_comment(const TestBuilder& builder, bool (*ends_elsewhere)(std::string_view), std::string_view why);

}  // namespace weakspot::lang::reader
