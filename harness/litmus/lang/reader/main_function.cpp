#include "harness/litmus/lang/reader/main_function.h"

#include <algorithm>

#include "harness/litmus/state.h"

namespace weakspot::lang::reader {
namespace {

using Kind = Proposition::Kind;

Proposition negation_of(Proposition it) {
  return it.kind == Kind::negation ? it.parts[0] : Proposition{.kind = Kind::negation, .parts = {std::move(it)}};
}

bool widens(const Expr& expr) {
  return expr.as<Convert>() && expr.type != bool_type && expr.type.size() >= expr.operands[0].type.size();
}

/// Something that is zero just if `expr` is.
const Expr& as_truth(const Expr& expr) {
  if (!expr.as<Convert>()) return expr;
  const auto* compute = expr.operands[0].as<Compute>();
  const bool keeps_it = widens(expr) || expr.type == bool_type || (compute && is_comparison(compute->op));
  return keeps_it ? as_truth(expr.operands[0]) : expr;
}

/// Whether `tree` has the address of `location` for more than to load from it. `is_loaded_from` is about `tree` itself.
bool may_change(const Expr& tree, int location, bool is_loaded_from = false) {
  if (tree.action == Action(AddressOf{location})) return !is_loaded_from;
  const bool passes_on = tree.as<Load>() || (is_loaded_from && tree.action == Action(Compute{Operator::add}));
  return std::ranges::any_of(tree.operands, [&](const Expr& operand) {
    return may_change(operand, location, passes_on && &operand == tree.operands.data());
  });
}

}  // namespace

int MainFunction::start_thread(const std::string& handle, size_t& threads, size_t start) {
  if (has_joined_) {
    builder_.in.fail_at(start, "a test's threads all run together; start this one before the first join");
  }
  const int thread = ThreadBuilder::add_thread(builder_, threads);
  running_.insert(handles_[handle] = thread);
  return thread;
}

std::optional<int> MainFunction::join(const std::string& handle) {
  if (!handles_.contains(handle) || !is_running(handles_.at(handle))) return std::nullopt;
  join(handles_.at(handle));
  return handles_.at(handle);
}

void MainFunction::join(int thread) {
  has_joined_ = true;
  running_.erase(thread);
}

void MainFunction::note_copy(int location, std::optional<int> thread, size_t start) {
  bool is_named = !thread;
  if (thread) {
    for_each_node(builder_.test.threads[*thread].body,
                  [&](const Expr& part) { is_named |= part.action == Action(AddressOf{location}); });
  }
  if (is_named) copies_.emplace(location, start);
}

void MainFunction::check_copies() const {
  const Test& test = builder_.test;
  for (const auto& copy : copies_) {
    const auto points_to_it = [&](Value value) {
      return address_in(value) && address_in(value)->location == static_cast<size_t>(copy.first);
    };
    if (std::ranges::any_of(test.threads, [&](const Thread& it) { return may_change(it.body, copy.first); }) ||
        std::ranges::any_of(test.locations,
                            [&](const Location& it) { return std::ranges::any_of(it.initial, points_to_it); })) {
      builder_.in.fail_at(copy.second, "this thread gets a copy of {}, which a thread may change; give it a reference",
                          test.locations[copy.first].name);
    }
  }
}

Expr MainFunction::result(int thread, int reg) {
  results_.push_back({thread, reg});
  return make(Get{static_cast<int>(results_.size()) - 1}, type_of(builder_.test, results_.back()));
}

void MainFunction::add_assert(const Expr& condition, size_t start) {
  if (!has_joined_ || !running_.empty()) {
    builder_.in.fail_at(start, "outside a thread, an assert must come after every thread has been joined");
  }
  builder_.final_asserts.push_back(proposition_of(condition, start));
}

Proposition MainFunction::proposition_of(const Expr& condition, size_t start) {
  const Expr& expr = as_truth(condition);
  const auto part = [&](size_t i) { return proposition_of(expr.operands[i], start); };
  if (const auto known = constant_in(expr)) return {.kind = known->value != 0 ? Kind::all : Kind::any};
  if (const auto value = observed(expr)) return negation_of({.kind = Kind::equals_value, .left = value->index});
  if (expr.as<Choice>()) {
    const auto is = [&](size_t i, Value value) {
      return constant_in(expr.operands[i]).value_or(Literal{-1}).value == value;
    };
    if (is(2, 0)) return {.kind = Kind::all, .parts = {part(0), part(1)}};
    if (is(1, 1)) return {.kind = Kind::any, .parts = {part(0), part(2)}};
  }
  const auto* compute = expr.as<Compute>();
  if (compute && (compute->op == Operator::equal || compute->op == Operator::not_equal)) {
    const size_t first = constant_in(expr.operands[0]) ? 1 : 0;
    if (const auto equal = equality_of(expr.operands[first], expr.operands[1 - first], start)) {
      return compute->op == Operator::equal ? *equal : negation_of(*equal);
    }
  }
  builder_.in.fail_at(start,
                      "after the joins, an assert can compare results and locations with == and !=, and combine those "
                      "with !, && and ||; it cannot make them narrower, or compare two of different signs");
}

std::optional<Proposition> MainFunction::equality_of(const Expr& left, const Expr& right, size_t start) {
  const std::optional<Observed> first = observed(left);
  const std::optional<Literal> number = constant_in(right);
  if (first && number) {
    // No two values become one, so this is the only one that can become the number.
    const Value wanted = convert(number->value, first->types[0]);
    Value compared = wanted;
    for (const Type type : first->types) compared = convert(compared, type);
    if (compared != number->value) return Proposition{.kind = Kind::any};
    return Proposition{.kind = Kind::equals_value, .left = first->index, .right = wanted};
  }
  if (number && number->value == 0) return negation_of(proposition_of(left, start));
  const std::optional<Observed> second = first ? observed(right) : std::nullopt;
  if (!first || !second) return std::nullopt;
  const bool change_alike = std::ranges::equal(first->types, second->types, &Type::is_stored_like);
  if (!change_alike && !(first->keeps_every_value() && second->keeps_every_value())) return std::nullopt;
  return Proposition{.kind = Kind::equals_observable, .left = first->index, .right = static_cast<Value>(second->index)};
}

bool MainFunction::Observed::keeps_every_value() const {
  return std::ranges::adjacent_find(types, [](Type from, Type to) { return !holds_all(to, from); }) == types.end();
}

std::optional<MainFunction::Observed> MainFunction::observed(const Expr& value) {
  std::optional<Observed> found;
  if (widens(value)) {
    found = observed(value.operands[0]);
  } else if (const std::optional<Observable> it = observable_in(value)) {
    found = {builder_.observe(*it), {type_of(builder_.test, *it)}};
  }
  if (found) found->types.push_back(value.type);
  return found;
}

std::optional<Observable> MainFunction::observable_in(const Expr& value) const {
  if (const auto* get = value.as<Get>()) return results_[get->reg];
  const auto address = address_in(value.as<Load>() ? constant_in(value.operands[0]).value_or(Literal()).value : 0);
  if (!address || address->location >= builder_.test.locations.size()) return std::nullopt;
  const ByteRange bytes{static_cast<int>(address->location), address->offset, value.type.size()};
  const bool is_inside = bytes.offset >= 0 && bytes.end() <= builder_.test.locations[address->location].bytes();
  return is_inside && is_element(builder_.test, bytes) ? std::optional(element_at(builder_.test, bytes)) : std::nullopt;
}

}  // namespace weakspot::lang::reader
