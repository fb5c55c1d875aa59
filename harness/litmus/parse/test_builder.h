// A test while it is being read: the names met so far, and what is known of their types.
#pragma once

#include <map>
#include <set>

#include "harness/base/text/scanner.h"
#include "harness/litmus/parse/type_names.h"
#include "harness/litmus/test.h"

namespace weakspot::litmus {

/// A number, or the address of a location.
struct Literal {
  Value value = 0;
  bool is_address = false;
};

/// A constant or a function. Its text is read again wherever it is used.
struct Definition {
  enum class Kind : uint8_t { macro, macro_with_parameters, constant, function };

  Kind kind = Kind::macro;
  size_t start = 0;
  size_t end = 0;
  bool is_used = false;
};

class TestBuilder {
 public:
  TestBuilder(Scanner& scanner, const Dialect& its_dialect);

  [[nodiscard]] std::optional<int> find_location(std::string_view name) const;
  [[nodiscard]] std::optional<int> find_register(int thread, std::string_view name) const;
  // These two return the index of the name, and add it if it is new.
  int location(std::string_view name);
  int reg(int thread, std::string_view name, int number);

  /// Reads `0:rax`, `P0:r1` or `1:%t`, and adds the thread and the register if they are new.
  Observable read_register();
  [[nodiscard]] bool sees_register() const;
  /// Reads `1`, `-0x10`, `true`, `x`, `&x` or `&a[2]`; in a source language also a constant, or `(N + 1)`.
  Literal read_literal();
  /// Reads the `2]` of `a[2]`.
  int read_element(int location);
  /// Reads the `4]` of `int a[4]`.
  void read_length(int location);
  /// Makes it an array. `start` is where `length` was written.
  void set_length(int location, Value length, size_t start);
  /// Refuses a name that has a meaning already.
  void define(const std::string& name, Definition definition, size_t offset_of_name);
  /// Returns its place in a state, and adds it if it is new.
  size_t observe(Observable observable);
  /// Call once the threads are read. From then on, naming a thread past `count` is an error.
  void close_threads(size_t count);

  Scanner& in;
  const Dialect& dialect;
  Test test;

  std::set<int> typed_locations;
  std::set<int> narrowed_locations;               ///< to the size of their accesses
  std::set<std::pair<int, int>> typed_registers;  ///< by thread and index
  std::map<std::string, Literal, std::less<>> symbolic_registers;
  std::map<std::string, Definition, std::less<>> definitions;
  std::set<int> globals;           ///< the locations that a thread can name without a parameter
  std::set<int> declared_globals;  ///< those of them that the language declares, and not herd's initial state
  /// The names that have been taken for the library's, which no later definition may hide.
  std::set<std::string, std::less<>> library_names;
  std::string header;  ///< the file's first word, in lower case
  size_t end_of_notes = 0;
  bool has_initial_state = false;
  bool has_own_header = false;  ///< it includes a file in quotes, which may declare anything
  /// The dialect has two ways to write an instruction, and the test takes the less usual.
  bool has_other_syntax = false;
  // Over what has been observed. The first are asserted after all threads have ended, and the second are values that
  // loads are to return.
  std::vector<Proposition> final_asserts;
  std::vector<Proposition> expected_reads;
  bool compares_addresses = false;
  bool moves_addresses = false;  ///< by a step or a tag

 private:
  bool threads_are_closed_ = false;
};

// The parts of a test that all dialects share.
void read_initial_state(TestBuilder& builder);
struct Global {
  int location = 0;
  size_t offset = 0;  ///< of its name
  bool has_value = false;
};
/// Reads `x = 1, *p, a[2]` after a type in C, and makes them globals.
std::vector<Global> read_globals(TestBuilder& builder, Type base);
void read_condition(TestBuilder& builder, Unnamed unnamed);

}  // namespace weakspot::litmus
