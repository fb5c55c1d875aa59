#include "harness/litmus/lang/reader/main_function.h"

#include "harness/litmus/state.h"

namespace weakspot::lang::reader {
namespace {

using Kind = Proposition::Kind;

Proposition negation_of(Proposition it) {
  return it.kind == Kind::negation ? it.parts[0] : Proposition{.kind = Kind::negation, .parts = {std::move(it)}};
}

const Expr& without_widening(const Expr& expr) {
  const bool is_truth =
      !expr.operands.empty() && expr.operands[0].as<Compute>() && is_comparison(expr.operands[0].as<Compute>()->op);
  const bool widens =
      expr.as<Convert>() && (is_truth || (!expr.type.is_bool && expr.type.size() >= expr.operands[0].type.size()));
  return widens ? without_widening(expr.operands[0]) : expr;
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
  if (!handles_.contains(handle)) return std::nullopt;
  has_joined_ = true;
  running_.erase(handles_.at(handle));
  return handles_.at(handle);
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
  const Expr& expr = without_widening(condition);
  const auto part = [&](size_t i) { return proposition_of(expr.operands[i], start); };
  if (const auto known = constant_in(expr)) return {.kind = known->value != 0 ? Kind::all : Kind::any};
  if (const auto index = observed(expr)) return negation_of({.kind = Kind::equals_value, .left = *index});
  if (expr.as<Convert>() && expr.type.is_bool) return part(0);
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
    const auto as_written = [&](Proposition equal) {
      return compute->op == Operator::equal ? equal : negation_of(std::move(equal));
    };
    const std::optional<size_t> left = observed(expr.operands[first]);
    const std::optional<Literal> number = constant_in(expr.operands[1 - first]);
    if (left && number) {
      const Type type = type_of(builder_.test, builder_.test.observed[*left]);
      const Value value = type.size() == expr.operands[0].type.size() ? convert(number->value, type) : number->value;
      return as_written({.kind = Kind::equals_value, .left = *left, .right = value});
    }
    if (number && number->value == 0) return as_written(negation_of(part(first)));
    if (const auto right = left ? observed(expr.operands[1 - first]) : std::nullopt) {
      return as_written({.kind = Kind::equals_observable, .left = *left, .right = static_cast<Value>(*right)});
    }
  }
  builder_.in.fail_at(start,
                      "after the joins, an assert can compare results and locations with == and !=, and combine those "
                      "with !, && and ||");
}

std::optional<size_t> MainFunction::observed(const Expr& value) {
  const Expr& expr = without_widening(value);
  if (const auto* get = expr.as<Get>()) return builder_.observe(results_[get->reg]);
  const auto address = address_in(expr.as<Load>() ? constant_in(expr.operands[0]).value_or(Literal()).value : 0);
  if (!address || address->location >= builder_.test.locations.size()) return std::nullopt;
  const ByteRange bytes{static_cast<int>(address->location), address->offset, expr.type.size()};
  const bool is_inside = bytes.offset >= 0 && bytes.end() <= builder_.test.locations[address->location].bytes();
  return is_inside && is_element(builder_.test, bytes)
             ? std::optional(builder_.observe(element_at(builder_.test, bytes)))
             : std::nullopt;
}

}  // namespace weakspot::lang::reader
