#include "harness/litmus/lang/piece.h"

#include <algorithm>

namespace weakspot::lang {
namespace {

using litmus::Expr;

/// What some statements name and do.
struct Uses {
  Uses() = default;
  explicit Uses(std::span<const Expr> statements) {
    for (const Expr& statement : statements) for_each_node(statement, [&](const Expr& expr) { add(expr); });
  }

  void add(const Expr& expr) {
    if (const int local = assigned_register(expr); local >= 0) assigned.insert(*locals.insert(local).first);
    if (const auto* get = expr.as<litmus::Get>()) locals.insert(get->reg);
    if (const auto* address = expr.as<litmus::AddressOf>()) locations.insert(address->location);
    has_event |= is_access(expr) || expr.as<litmus::Fence>() != nullptr;
    returns |= expr.as<litmus::Leave>() != nullptr && *expr.as<litmus::Leave>() == litmus::Leave::thread;
  }

  std::set<int> locals, assigned, locations;
  bool has_event = false;
  bool returns = false;
};

/// Where each piece ends. What follows a return stays with it, since it may be skipped.
std::vector<size_t> ends_of_pieces(std::span<const Expr> statements, Cut cut) {
  std::vector<size_t> ends;
  for (size_t i = 0; cut == Cut::at_each_access && i < statements.size(); ++i) {
    const Uses uses(statements.subspan(i, 1));
    if (uses.returns || !Uses(statements.subspan(i + 1)).has_event) break;
    if (uses.has_event) ends.push_back(i + 1);
  }
  ends.push_back(statements.size());
  return ends;
}

Piece piece_between(const litmus::Test& test, size_t thread, size_t start, size_t end) {
  const std::span<const Expr> all = test.threads[thread].body.operands;
  Piece piece{thread, all.subspan(start, end - start)};
  const Uses before(all.first(start));
  Uses own(piece.statements);
  Uses after(all.subspan(end));
  for (const litmus::ResultWord word : result_words(test, thread)) {
    after.locals.insert(word.reg);
    if (end == all.size() && !before.assigned.contains(word.reg)) {
      own.assigned.insert(*own.locals.insert(word.reg).first);
    }
  }
  for (const int local : own.locals) {
    const litmus::Register& reg = test.threads[thread].registers[local];
    const auto target = reg.starts_as_address ? litmus::address_in(reg.initial) : std::nullopt;
    if (before.assigned.contains(local)) {
      piece.inputs.insert(local);
    } else if (target) {
      own.locations.insert(static_cast<int>(target->location));
    }
    if (own.assigned.contains(local) && after.locals.contains(local)) piece.outputs.insert(local);
  }
  piece.locals = own.locals;
  piece.locations.assign(own.locations.begin(), own.locations.end());
  return piece;
}

}  // namespace

std::vector<Piece> pieces_of(const litmus::Test& test, size_t thread, Cut cut) {
  std::vector<Piece> pieces;
  size_t start = 0;
  for (const size_t end : ends_of_pieces(test.threads[thread].body.operands, cut)) {
    pieces.push_back(piece_between(test, thread, start, end));
    start = end;
  }
  return pieces;
}

size_t word_of_local(const litmus::Thread& thread, int local) {
  size_t word = 0;
  for (const litmus::Register& reg : std::span(thread.registers).first(local)) word += words_of(reg.type);
  return word;
}

size_t word_of_location(const litmus::Thread& thread, size_t position) {
  return word_of_local(thread, static_cast<int>(thread.registers.size())) + position - max_location_arguments;
}

}  // namespace weakspot::lang
