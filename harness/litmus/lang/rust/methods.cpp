// Reads the methods of Rust's atomics, pointers, integers, Options and Results.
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
      {"swap", replace},      {"fetch_add", add},     {"fetch_sub", subtract},
      {"fetch_and", bit_and}, {"fetch_nand", nand},   {"fetch_or", bit_or},
      {"fetch_xor", bit_xor}, {"fetch_max", maximum}, {"fetch_min", minimum}};
  return all;
}

/// Both of its sides hold `held`, as with a compare-exchange.
Operand result_of(Expr is_ok, const Expr& held) {
  return {.expr = std::move(is_ok), .is_option = true, .is_result = true, .payload = {{held}}, .error = {{held}}};
}

Tags atomic(Tag order) { return {Tag::atomic, order}; }

}  // namespace

Operand Reader::read_method(Operand receiver) {
  const Position start(in);
  const ItemPath method = read_path(builder, "a method");
  const std::string& name = method.name;
  if (!in.accept("(")) in.fail_at(start.offset, "fields are not supported; make each a static, or an array of its own");
  std::optional<Operand> result = accept_method_of(std::move(receiver), method, start);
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

std::optional<Operand> Reader::accept_method_of(Operand receiver, const ItemPath& method, const Position& start) {
  const std::string& name = method.name;
  if (name == "clone") {
    if (receiver.is_alias()) receiver = dereference(std::move(receiver), start.offset);
    // An Arc clones itself and a reference its value, unless that cannot be cloned.
    if (const Type type = receiver.expr.type; is_reference(type) && !type.pointee().has(Qualifier::atomic)) {
      in.fail_at(start.offset, "write '*' for the value, or Arc::clone for an Arc");
    }
    return copied(std::move(receiver), start.offset);
  }
  receiver = behind_references(std::move(receiver));
  if (receiver.is_option) return accept_option_method(name, std::move(receiver), start.line);
  const bool is_pointer = receiver.expr.type.is_pointer();
  if (receiver.is_in_memory() && (!is_pointer || receiver.is_compound_place())) {
    if (std::optional<Operand> result = accept_atomic_method(name, receiver.expr.operands[0])) return result;
    if (receiver.is_compound_place()) return std::nullopt;
  }
  receiver = scalar(std::move(receiver), start.offset);
  if (!is_pointer) return accept_integer_method(name, std::move(receiver));
  if (name == "cast_mut" || name == "cast_const") return receiver;
  if (name == "cast") return cast(std::move(receiver), method.argument.value_or(void_type).pointer(), start.offset);
  if (std::optional<Operand> result = accept_pointer_method(name, receiver.expr)) return result;
  return accept_atomic_method(name, as_address(in, std::move(receiver.expr), start.offset));
}

std::optional<Operand> Reader::accept_atomic_method(const std::string& name, Expr address) {
  const Type object = address.type.pointee();
  if (name == "get" || name == "as_ptr" || name == "as_mut_ptr" || name == "into_inner") {
    const Type inner =
        object.without(name.starts_with("as_") && object.has(Qualifier::array) ? Qualifier::array : Qualifier::atomic);
    Expr pointer = converted(std::move(address), inner.pointer());
    return name == "into_inner" ? scalar({dereferenced(std::move(pointer)), Kind::place}, in.offset())
                                : Operand{std::move(pointer)};
  }
  if (object.has(Qualifier::array)) return std::nullopt;
  const Type type = object.unqualified();
  if (name == "load") return Operand{make(Load{atomic(read_order(load_rule))}, type, std::move(address))};
  if (name == "fetch_update") return read_fetch_update(std::move(address));
  if (name == "fetch_not") {
    return Operand{
        make(Update{Operator::bit_xor, atomic(read_order(update_rule))}, type, std::move(address), constant(1, type))};
  }
  if (name == "compare_exchange" || name == "compare_exchange_weak" || name == "compare_and_swap") {
    return read_compare_exchange(name, std::move(address));
  }
  if (updates().contains(name)) return read_update(updates().at(name), std::move(address));
  if (name != "store") return std::nullopt;
  Steps steps;
  Expr value = read_value(type);
  end_argument();
  sequence(address, value, steps);
  return Operand{
      steps.yield(make(Store{atomic(read_order(store_rule))}, void_type, std::move(address), std::move(value)))};
}

Operand Reader::read_update(Operator op, Expr address) {
  const Type type = address.type.pointee().unqualified();
  Steps steps;
  Expr operand = read_value(type);
  end_argument();
  sequence(address, operand, steps);
  return {steps.yield(make(Update{op, atomic(read_order(update_rule))}, type, std::move(address), std::move(operand)))};
}

/// Whether it succeeds or fails, the expected value ends up as the one that it read.
Operand Reader::read_compare_exchange(const std::string& name, Expr address) {
  const Type type = address.type.pointee().unqualified();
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
  if (name != "compare_and_swap") return result_of(steps.yield(std::move(stores)), get(found));
  steps.add(std::move(stores));
  return {steps.yield(get(found))};
}

/// The loop of the standard library.
Operand Reader::read_fetch_update(Expr address) {
  const Type type = address.type.pointee().unqualified();
  const Position start(in);
  Steps steps;
  address = keep(std::move(address), steps);
  const Tags success = atomic(read_order(update_rule));
  const Tags failure = atomic(read_order(failure_rule));
  const int old = temporary(type);
  const int has_stored = temporary(bool_type);
  Operand next = read_closure({get(old)});
  if (!next.is_option || next.is_result) {
    in.fail_at(start.offset, "the closure of fetch_update must give an Option");
  }
  Expr stores = make(CompareExchange{success, failure, true, true}, bool_type, address, get(old),
                     as_type(next.payload[0], type, start.offset));
  stores.spelling = Spelling::in_loop;
  Expr fails = binary(Operator::equal, set(has_stored, std::move(stores)), constant(0, int_type));
  steps.add(set(has_stored, constant(0, bool_type)));
  steps.add(set(old, make(Load{failure}, type, address)));
  steps.add(make(Loop{true}, void_type, short_circuit({"&&"}, std::move(next.expr), std::move(fails)), Expr(), Expr()));
  return result_of(steps.yield(get(has_stored)), get(old));
}

Operand Reader::read_closure(const Operand& argument) {
  const Names outer = names;
  std::vector<EnclosingLoop> outer_loops = std::exchange(loops_, {});
  const size_t of_closure = in.offset();
  const bool moves = in.accept("move");
  const size_t outer_locals = moves && thread != no_thread ? builder.test.threads[thread].registers.size() : 0;
  in.expect("|");
  names[in.name("a parameter")] = argument;
  if (const size_t start = in.offset(); in.accept(":")) {
    Operand wanted = zero_of(read_written_type(builder).type, start);
    Operand given = argument;
    unify(wanted, given, start);
  }
  in.expect("|");
  const auto outer_returns = std::exchange(returns_, std::pair(new_block(), Result{in.offset()}));
  Operand last = read_expression();
  auto [block, result] = std::exchange(returns_, outer_returns).value();
  Expr body = add_branch(result, std::move(last));
  for_each_node(body, [&](const Expr& part) {
    if (const int reg = assigned_register(part); reg >= 0 && std::cmp_less(reg, outer_locals)) {
      in.fail_at(of_closure, "this closure changes its own copy of a variable; leave out 'move'");
    }
  });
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
  const auto held_in = [&](const std::vector<Operand>& part) {
    return part.empty() ? zero_of(void_type, in.offset()) : part[0];
  };
  Result result{in.offset()};
  if (name == "unwrap" || name == "expect" || name == "unwrap_err") {
    if (name == "expect") read_string(in);
    const Operand held = held_in(name == "unwrap_err" ? option.error : option.payload);
    Expr holds = binary(name == "unwrap_err" ? Operator::equal : Operator::not_equal, std::move(option.expr),
                        constant(0, int_type));
    return Operand{Steps{{assertion(std::move(holds), line)}}.yield(held.expr), Kind::value, held.open};
  }
  if (name != "unwrap_or" && name != "unwrap_or_else") return std::nullopt;
  Steps steps;
  option = kept(std::move(option), steps);
  Expr then = add_branch(result, held_in(option.payload));
  const Operand other = name == "unwrap_or" ? kept(read_expression(), steps) : read_closure(held_in(option.error));
  return finish_result(result,
                       steps.yield(make(Choice{}, void_type, option.expr, std::move(then), add_branch(result, other))));
}

std::optional<Operand> Reader::accept_pointer_method(const std::string& name, Expr pointer) {
  if (name == "is_null") {
    return Operand{converted(binary(Operator::equal, std::move(pointer), constant(0, int_type)), bool_type)};
  }
  const Type object = pointer.type.pointee();
  if (object.has(Qualifier::array) || object.is_void()) return std::nullopt;
  Steps steps;
  if (name == "add" || name == "sub" || name == "offset") {
    Expr count = read_value(name == "offset" ? signed_type(8) : usize_type);
    sequence(pointer, count, steps);
    return Operand{
        steps.yield(binary(name == "sub" ? Operator::subtract : Operator::add, std::move(pointer), std::move(count)))};
  }
  Expr place = dereferenced(converted(
      std::move(pointer), (name.ends_with("_volatile") ? object.with(Qualifier::is_volatile) : object).pointer()));
  if (name == "read" || name == "read_volatile") return Operand{std::move(place)};
  if (name != "write" && name != "write_volatile") return std::nullopt;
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
    return Operand{steps.yield(updated(op, number.expr, converted(other.expr, number.expr.type))), Kind::value,
                   number.open};
  }
  Result result{start};
  steps.add(add_branch(result, combine({"", 0, op}, number, other, start)));
  const Operand& wrapped = result.variable.value();
  Expr fits = binary(equal, binary(greater_equal, other.expr, constant(0, int_type)),
                     binary(op == add ? greater_equal : less_equal, wrapped.expr, number.expr));
  return Operand{
      steps.yield(converted(std::move(fits), bool_type)), Kind::value, {}, true, false, {copied(wrapped, start)}};
}

}  // namespace weakspot::lang::rust
