// Reads Rust's calls: of the test's own functions, and of those of the library that a test has use for.
#include <algorithm>
#include <utility>

#include "harness/base/text/strings.h"
#include "harness/litmus/lang/rust/reader.h"

namespace weakspot::lang::rust {
namespace {

using Kind = Operand::Kind;

const std::map<std::string, Operator, std::less<>>& updates() {
  using enum Operator;
  static const std::map<std::string, Operator, std::less<>> all{
      {"swap", replace},      {"fetch_add", add},      {"fetch_sub", subtract},
      {"fetch_and", bit_and}, {"fetch_nand", bit_and}, {"fetch_or", bit_or},
      {"fetch_xor", bit_xor}, {"fetch_max", maximum},  {"fetch_min", minimum}};
  return all;
}

Expr greater_or_less(Operator op, const Expr& a, const Expr& b) {
  return make(Choice{}, a.type, binary(op == Operator::maximum ? Operator::greater : Operator::less, a, b), a, b);
}

Tags atomic(Tag order) { return {Tag::atomic, order}; }

}  // namespace

void Reader::end_argument() {
  if (!in.sees(")")) in.expect(",");
}

Tag Reader::read_order(const OrderRule& rule) {
  const size_t start = in.offset();
  if (in.sees(")")) in.expected("an Ordering, such as Ordering::SeqCst");
  const Operand given = read_expression();
  if (given.kind != Kind::order) in.fail_at(start, "expected an Ordering, such as Ordering::SeqCst");
  const auto order = static_cast<Tag>(given.expr.as<Constant>()->value);
  if (rule.refused.has(order)) {
    in.fail_at(start, "{} cannot be {}; it can be Relaxed, {} or SeqCst", rule.operation, in.text_since(start),
               rule.refused.has(Tag::release) ? "Acquire" : "Release");
  }
  end_argument();
  return order;
}

Operand Reader::read_call(const ItemPath& path, const Position& start) {
  const std::string& name = path.name;
  in.expect("(");
  const auto close = [&](Operand result) {
    in.expect(")");
    result.expr = start.mark(std::move(result.expr));
    return result;
  };
  if (const auto own = builder.definitions.find(name);
      own != builder.definitions.end() && own->second.kind == Definition::Kind::function && path.owner.empty()) {
    std::vector<Operand> arguments;
    for (; !in.accept(")"); end_argument()) arguments.push_back(read_expression());
    return inline_call(name, std::move(arguments), start.offset);
  }
  if (name == "Some" || name == "Ok" || name == "Err") {
    Operand option{constant(name == "Err" ? 0 : 1, bool_type), Kind::value, {}, true};
    Result held{start.offset};
    option.expr = Steps{{add_branch(held, read_expression())}}.yield(std::move(option.expr));
    if (held.variable) option.payload = {*held.variable};
    return close(std::move(option));
  }
  if (name == "fence" || name == "compiler_fence") {
    const Tag order = read_order(fence_rule);
    if (order == Tag::relaxed) in.fail_at(start.offset, "a fence cannot be Relaxed; leave it out");
    return close({make(Fence{{order}, name != "fence"}, void_type)});
  }
  if (name == "spin_loop" || name == "spin_loop_hint" || name == "yield_now") return close({});
  if (name == "null" || name == "null_mut") {
    return close(with_open_type(start.offset, int_type.pointer(), [](Type type) { return constant(0, type); }));
  }
  if (name == "clone" || name == "black_box" || name == "drop") return close(read_expression());
  if (const std::optional<Type> type = scalar_named(path.owner); type && name == "from") {
    return close({converted(scalar(read_expression(), start.offset).expr, *type)});
  }
  if (name.starts_with("read") || name.starts_with("write")) {
    Expr pointer = dereference(read_expression(), start.offset).expr.operands.at(0);
    end_argument();
    if (std::optional<Operand> result = accept_pointer_method(name, std::move(pointer))) {
      return close(std::move(*result));
    }
  }
  std::vector<std::string> known{"fence", "compiler_fence", "spin_loop", "yield_now"};
  for (const auto& entry : builder.definitions) known.push_back(entry.first);
  const std::string near =
      name == "new" ? "; a shared location is a static, or a parameter of the thread" : suggestion(name, known);
  in.fail_at(start.offset, "the function '{}' is not supported{}", name,
             near.empty() ? "; define it before the threads" : near);
}

/// Its definition starts at `fn`.
Operand Reader::inline_call(const std::string& name, std::vector<Operand> arguments, size_t start) {
  const Call call(*this, name, start);
  Names outer_names = std::exchange(names, {});
  std::vector<EnclosingLoop> outer_loops = std::exchange(loops_, {});
  const auto outer_returns = std::exchange(returns_, std::pair(new_block(), Result{in.offset()}));
  skip_past(in, "(");
  Steps steps;
  size_t count = 0;
  for (; count < arguments.size() && !in.sees(")"); end_argument()) {
    in.accept("mut");
    const size_t offset = in.offset();
    const std::string parameter = in.name("a parameter");
    in.expect(":");
    const WrittenType type = read_written_type(builder);
    Operand& given = arguments[count++];
    if (given.kind == Kind::address_of_local && !given.open.empty() && type.type.is_pointer()) {
      Operand wanted{constant(0, type.type.pointee())};
      unify(wanted, given, start);
    }
    if (given.kind == Kind::order || given.kind == Kind::address_of_local) {
      names[parameter] = given;
    } else if (const Operand& variable = names[parameter] = variable_of(type, offset); variable.is_option) {
      steps.add(assign(variable, std::move(given), start));
    } else {
      steps.add(set(variable.expr.as<Get>()->reg, as_type(std::move(given), type.type, start)));
    }
  }
  if (count < arguments.size() || !in.accept(")")) {
    in.fail_at(start, "'{}' does not take {} argument{}", name, arguments.size(), arguments.size() == 1 ? "" : "s");
  }
  if (const WrittenType type = in.accept("->") ? read_written_type(builder) : WrittenType();
      !type.type.is_void() || type.kind == WrittenType::Kind::option) {
    returns_->second.variable = variable_of(type, in.offset());
  }
  Operand last = read_block();
  auto [block, result] = std::exchange(returns_, outer_returns).value();
  Expr body = add_branch(result, std::move(last));
  names = std::move(outer_names);
  loops_ = std::move(outer_loops);
  return finish_result(result, inlined(std::move(steps.all), std::move(body), block));
}

Operand Reader::read_method(Operand receiver) {
  const Position start(in);
  const std::string name = read_path(in, "a method").name;
  if (!in.accept("(")) in.fail_at(start.offset, "fields are not supported; make each a static, or an array of its own");
  std::optional<Operand> result;
  if (name == "clone" || name == "cast" || name == "cast_mut") {
    result = std::move(receiver);
  } else if (receiver.is_option) {
    result = accept_option_method(name, std::move(receiver), start.line);
  } else {
    const Type type = receiver.expr.type;
    if (receiver.is_in_memory() || type.is_pointer()) {
      result = accept_atomic_method(
          name, receiver.is_in_memory() ? receiver.expr.operands[0] : as_address(in, receiver.expr, start.offset));
    }
    if (!result && type.is_pointer()) result = accept_pointer_method(name, receiver.expr);
    if (!result && !type.is_pointer()) result = accept_integer_method(name, scalar(std::move(receiver), start.offset));
  }
  if (!result) {
    std::vector<std::string> known{"load",         "store", "compare_exchange", "compare_exchange_weak",
                                   "fetch_update", "is_ok", "is_err",           "unwrap"};
    for (const auto& entry : updates()) known.push_back(entry.first);
    const bool is_known = std::ranges::count(known, name) > 0;
    in.fail_at(start.offset, "the method '{}' is not supported{}", name,
               is_known ? " on this value" : suggestion(name, known));
  }
  in.expect(")");
  result->expr = start.mark(std::move(result->expr));
  return std::move(*result);
}

std::optional<Operand> Reader::accept_atomic_method(const std::string& name, Expr address) {
  const Type type = address.type.pointee();
  if (name == "get" || name == "as_ptr" || name == "as_mut_ptr") return Operand{std::move(address)};
  if (name == "into_inner") return Operand{dereferenced(std::move(address))};
  if (name == "load") return Operand{make(Load{atomic(read_order(load_rule))}, type, std::move(address))};
  if (name == "fetch_update") return read_fetch_update(std::move(address));
  if (name == "fetch_not") {
    return Operand{
        make(Update{Operator::bit_xor, atomic(read_order(update_rule))}, type, std::move(address), constant(1, type))};
  }
  if (name == "compare_exchange" || name == "compare_exchange_weak" || name == "compare_and_swap") {
    return read_compare_exchange(name, std::move(address));
  }
  if (updates().contains(name)) return read_update(updates().at(name), name == "fetch_nand", std::move(address));
  if (name != "store") return std::nullopt;
  Steps steps;
  Expr value = read_value(type);
  end_argument();
  sequence(address, value, steps);
  return Operand{
      steps.yield(make(Store{atomic(read_order(store_rule))}, void_type, std::move(address), std::move(value)))};
}

Operand Reader::read_update(Operator op, bool inverts, Expr address) {
  const Type type = address.type.pointee();
  Steps steps;
  Expr operand = read_value(type);
  end_argument();
  sequence(address, operand, steps);
  const Tag order = read_order(update_rule);
  if (!inverts && op != Operator::maximum && op != Operator::minimum) {
    return {steps.yield(make(Update{op, atomic(order)}, type, std::move(address), std::move(operand)))};
  }
  address = keep(std::move(address), steps);
  operand = keep(std::move(operand), steps);
  return {steps.yield(update_by_loop(std::move(address), type, order, [&](const Expr& old) {
    return inverts ? binary(Operator::bit_xor, binary(op, old, operand), constant(type.is_bool ? 1 : -1, int_type))
                   : greater_or_less(op, old, operand);
  }))};
}

/// Whether it succeeds or fails, the expected value ends up as the one that it read.
Operand Reader::read_compare_exchange(const std::string& name, Expr address) {
  const Type type = address.type.pointee();
  Steps steps;
  Expr expected = read_value(type);
  end_argument();
  Expr desired = read_value(type);
  end_argument();
  sequence(address, make(Sequence{}, void_type, expected, desired), steps);
  const int found = temporary(type);
  steps.add(set(found, std::move(expected)));
  const Tag success = read_order(update_rule);
  const Tag failure = name == "compare_and_swap" ? order_on_failure(success) : read_order(failure_rule);
  Expr stores = make(CompareExchange{atomic(success), atomic(failure), name.ends_with("weak"), true}, bool_type,
                     std::move(address), get(found), std::move(desired));
  if (name != "compare_and_swap") {
    return {steps.yield(std::move(stores)), Kind::value, {}, true, {{get(found), Kind::place}}};
  }
  steps.add(std::move(stores));
  return {steps.yield(get(found))};
}

/// The loop of the standard library.
Operand Reader::read_fetch_update(Expr address) {
  const Type type = address.type.pointee();
  const Position start(in);
  Steps steps;
  address = keep(std::move(address), steps);
  const Tags success = atomic(read_order(update_rule));
  const Tags failure = atomic(read_order(failure_rule));
  const int old = temporary(type);
  const int has_stored = temporary(bool_type);
  Operand next = read_closure({get(old)});
  if (!next.is_option || next.payload.empty()) {
    in.fail_at(start.offset, "the closure of fetch_update must give an Option");
  }
  Expr stores = make(CompareExchange{success, failure, true, true}, bool_type, address, get(old),
                     as_type(next.payload[0], type, start.offset));
  Expr fails = binary(Operator::equal, set(has_stored, std::move(stores)), constant(0, int_type));
  steps.add(set(has_stored, constant(0, bool_type)));
  steps.add(set(old, make(Load{failure}, type, address)));
  steps.add(make(Loop{true}, void_type, short_circuit({"&&"}, std::move(next.expr), std::move(fails)), Expr(), Expr()));
  return {steps.yield(get(has_stored)), Kind::value, {}, true, {{get(old), Kind::place}}};
}

Operand Reader::read_closure(const Operand& argument) {
  const Names outer = names;
  std::vector<EnclosingLoop> outer_loops = std::exchange(loops_, {});
  in.accept("move");
  in.expect("|");
  names[in.name("a parameter")] = argument;
  if (in.accept(":")) read_written_type(builder);
  in.expect("|");
  const auto outer_returns = std::exchange(returns_, std::pair(new_block(), Result{in.offset()}));
  Operand last = read_expression();
  auto [block, result] = std::exchange(returns_, outer_returns).value();
  Expr body = add_branch(result, std::move(last));
  end_argument();
  names = outer;
  loops_ = std::move(outer_loops);
  return finish_result(result, inlined({}, std::move(body), block));
}

std::optional<Operand> Reader::accept_option_method(const std::string& name, Operand option, int line) {
  if (name == "is_ok" || name == "is_some") return Operand{std::move(option.expr)};
  if (name == "is_err" || name == "is_none") {
    return Operand{converted(binary(Operator::equal, std::move(option.expr), constant(0, int_type)), bool_type)};
  }
  const Operand held = option.payload.empty() ? Operand() : option.payload[0];
  Result result{in.offset()};
  if (name == "unwrap" || name == "expect" || name == "unwrap_err") {
    if (name == "expect") in.quoted();
    Expr holds = binary(name == "unwrap_err" ? Operator::equal : Operator::not_equal, std::move(option.expr),
                        constant(0, int_type));
    return Operand{Steps{{assertion(std::move(holds), line)}}.yield(held.expr), Kind::value, held.open};
  }
  if (name != "unwrap_or" && name != "unwrap_or_else") return std::nullopt;
  Steps steps;
  const Expr is_ok = keep(std::move(option.expr), steps);
  Expr then = add_branch(result, held);
  const Operand other = name == "unwrap_or" ? kept(read_expression(), steps) : read_closure(held);
  return finish_result(result,
                       steps.yield(make(Choice{}, void_type, is_ok, std::move(then), add_branch(result, other))));
}

std::optional<Operand> Reader::accept_pointer_method(const std::string& name, Expr pointer) {
  const size_t start = in.offset();
  if (name == "is_null") {
    return Operand{converted(binary(Operator::equal, std::move(pointer), constant(0, int_type)), bool_type)};
  }
  if (name == "add" || name == "sub" || name == "offset") {
    return Operand{binary(name == "sub" ? Operator::subtract : Operator::add, std::move(pointer),
                          scalar(read_expression(), start).expr)};
  }
  Type type = pointer.type;
  type.is_volatile = name.ends_with("_volatile");
  Expr place = dereferenced(converted(std::move(pointer), type));
  if (name == "read" || name == "read_volatile") return Operand{std::move(place)};
  if (name != "write" && name != "write_volatile") return std::nullopt;
  Steps steps;
  Expr value = read_value(place.type);
  sequence(place.operands[0], value, steps);
  steps.add(make(Store{{Tag::plain}}, place.type, std::move(place.operands[0]), std::move(value)));
  return Operand{steps.yield({})};
}

std::optional<Operand> Reader::accept_integer_method(const std::string& name, Operand number) {
  using enum Operator;
  static const std::map<std::string, Operator> operators{
      {"wrapping_add", add}, {"wrapping_sub", subtract}, {"wrapping_mul", multiply},
      {"checked_add", add},  {"checked_sub", subtract},  {"max", maximum},
      {"min", minimum}};
  if (!operators.contains(name)) return std::nullopt;
  const size_t start = in.offset();
  const Operator op = operators.at(name);
  if (name.starts_with("wrapping")) return combine({"", 0, op}, std::move(number), read_expression(), start);
  Steps steps;
  number = kept(std::move(number), steps);
  Operand other = kept(scalar(read_expression(), start), steps);
  unify(number, other, start);
  if (op == maximum || op == minimum) {
    return Operand{steps.yield(greater_or_less(op, number.expr, converted(other.expr, number.expr.type))), Kind::value,
                   number.open};
  }
  Result result{start};
  steps.add(add_branch(result, combine({"", 0, op}, number, other, start)));
  const Operand& wrapped = result.variable.value();
  Expr fits = binary(equal, binary(greater_equal, other.expr, constant(0, int_type)),
                     binary(op == add ? greater_equal : less_equal, wrapped.expr, number.expr));
  return Operand{steps.yield(converted(std::move(fits), bool_type)), Kind::value, {}, true, {wrapped}};
}

}  // namespace weakspot::lang::rust
