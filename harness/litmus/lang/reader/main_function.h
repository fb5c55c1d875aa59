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
  /// Nothing if no thread that has yet to be joined has that handle.
  std::optional<int> join(const std::string& handle);
  void join(int thread);
  [[nodiscard]] bool is_running(int thread) const { return running_.contains(thread); }
  [[nodiscard]] bool is_alone() const { return running_.empty(); }

  /// `thread` has a copy of the location, if it names it. That is as good as the location while nothing changes either.
  void note_copy(int location, std::optional<int> thread, size_t start);
  /// Call once all threads are read.
  void check_copies() const;

  /// Stands for the final value of a thread's register in the condition of an assert.
  Expr result(int thread, int reg);
  void add_assert(const Expr& condition, size_t start);

 private:
  /// A value of the state, and the types that it then takes in turn. None is narrower than the one before.
  struct Observed {
    size_t index;
    std::vector<Type> types;

    [[nodiscard]] bool keeps_every_value() const;
  };

  Proposition proposition_of(const Expr& condition, size_t start);
  std::optional<Proposition> equality_of(const Expr& left, const Expr& right, size_t start);
  std::optional<Observed> observed(const Expr& value);
  [[nodiscard]] std::optional<Observable> observable_in(const Expr& value) const;

  TestBuilder& builder_;
  std::map<std::string, int> handles_;
  std::set<int> running_;
  bool has_joined_ = false;
  std::vector<Observable> results_;
  std::map<int, size_t> copies_;  ///< by location, where a thread copies it
};

}  // namespace weakspot::lang::reader
