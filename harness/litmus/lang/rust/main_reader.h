// Reads the statements of Rust's `main`, which may also stand by themselves, as in a doc test.
#pragma once

#include "harness/litmus/lang/reader/main_function.h"
#include "harness/litmus/lang/rust/reader.h"

namespace weakspot::lang::rust {

class MainReader {
 public:
  /// `threads` counts those that the test has so far.
  MainReader(TestBuilder& builder, Inference& inference, size_t& threads)
      : builder_(builder), in_(builder.in), inference_(inference), threads_(threads), main_(builder) {}

  bool accept_statement();
  void finish() const { main_.check_copies(); }

 private:
  struct ThreadScope {
    std::string name;
    std::vector<int> threads;
  };

  void read_statements();
  void read_action(const std::string& name, size_t start);
  void read_variable(const std::string& name, size_t start);
  void read_spawn(const std::string& handle, const std::string& scope, size_t start);
  void read_scope();
  std::optional<Operand> read_join(const std::string& handle, size_t start);
  void read_macro(const std::string& name, size_t start);
  [[noreturn]] void refuse(size_t start) const;

  TestBuilder& builder_;
  Scanner& in_;
  Inference& inference_;
  size_t& threads_;
  MainFunction main_;
  Names names_;
  std::vector<ThreadScope> scopes_;
  std::map<int, Operand> results_;  ///< by thread: the local that has its value
  std::vector<int> copyable_;       ///< the locations that are plain arrays, which a `move` closure copies
};

}  // namespace weakspot::lang::rust
