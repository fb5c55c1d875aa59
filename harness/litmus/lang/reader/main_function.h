// What a test's `main` does, where it is written as a program: it starts the threads, joins them all, and then asserts.
#pragma once

#include <set>

#include "harness/litmus/lang/reader/thread_builder.h"

namespace weakspot::lang::reader {

/// Refuses any other order, since starting and joining a thread order its accesses, and a test cannot say that.
class MainFunction {
 public:
  explicit MainFunction(TestBuilder& builder) : builder_(builder) {}

  // In each of these, `start` is where its statement is.

  /// Returns the number of the thread. It may have no `handle`.
  int start_thread(const std::string& handle, size_t& threads, size_t start);
  /// Nothing if no thread has that handle.
  std::optional<int> join(const std::string& handle);
  void join_all() {
    running_.clear();
    has_joined_ = true;
  }

  /// Stands for the final value of a thread's register in the condition of an assert.
  Expr result(int thread, int reg);
  void add_assert(const Expr& condition, size_t start);

 private:
  Proposition proposition_of(const Expr& condition, size_t start);
  std::optional<size_t> observed(const Expr& value);

  TestBuilder& builder_;
  std::map<std::string, int> handles_;
  std::set<int> running_;
  bool has_joined_ = false;
  std::vector<Observable> results_;
};

}  // namespace weakspot::lang::reader
