// Some statements of a thread, as a function that is compiled to be read back, and never runs:
//
//   void symbol(char* loc_x, char* loc_y, volatile uint64_t* words)
//
// Locals come in and go out through `words`, and so do the addresses of any locations after the first few.
#pragma once

#include <span>

#include "harness/litmus/test.h"

namespace weakspot::lang {

/// With `words`, every architecture passes this many in registers.
constexpr size_t max_location_arguments = 5;

struct Piece {
  size_t thread = 0;
  std::span<const litmus::Expr> statements;
  std::set<int> locals;  ///< all that it names
  std::vector<int> locations;
  // The locals that it takes from an earlier piece, and those that it leaves for a later one or the state.
  std::set<int> inputs;
  std::set<int> outputs;
};

/// A thread is one piece, or has one for each statement that accesses memory or is a fence.
enum class Cut : bool { whole, at_each_access };

/// They point into `test`.
std::vector<Piece> pieces_of(const litmus::Test& test, size_t thread, Cut cut);

/// Where a local starts in `words`. One of 16 bytes has its upper half in the next word.
size_t word_of_local(const litmus::Thread& thread, int local);
/// Where the address of a piece's location is, if `position` is too late for an argument.
size_t word_of_location(const litmus::Thread& thread, size_t position);

}  // namespace weakspot::lang
