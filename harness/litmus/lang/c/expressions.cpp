// Reads the expressions of C and C++.
#include <algorithm>
#include <charconv>
#include <limits>

#include "harness/base/text/strings.h"
#include "harness/litmus/lang/c/scope.h"

namespace weakspot::lang::c {
namespace {

using Kind = Operand::Kind;

constexpr Tags seq_cst{Tag::atomic, Tag::seq_cst};

bool is_atomic_place(const Operand& it) { return it.is_in_memory() && tags_of(it.expr).has(Tag::atomic); }

bool has_call(const Expr& tree) { return tree.as<Block>() || std::ranges::any_of(tree.operands, has_call); }

Operand as_bool(Expr truth) { return {.expr = std::move(truth), .type_in_cpp = bool_type}; }

class ExpressionReader {
 public:
  explicit ExpressionReader(Scope& scope) : scope_(scope), in_(scope.in) {}

  Operand read_assignment() {
    const Scanner::Nesting nesting(in_);
    const Position start(in_);
    declare_if_assigned(scope_);
    Operand left = read_conditional();
    const Infix* infix = next_infix(in_, true);
    if (infix) {
      in_.advance(infix->token.size() + 1);
    } else if (!in_.accept("=")) {
      return left;
    }
    // A call on the right comes before the left side, as in C++17.
    Steps steps;
    Expr right = read_argument(scope_);
    if (has_call(right) && (infix || std::ranges::any_of(left.expr.operands, has_access))) {
      right = scope_.keep(std::move(right), steps);
    }
    return {start.mark(steps.yield(infix ? modify(std::move(left), *infix->op, std::move(right), start)
                                         : assign(scope_, std::move(left), std::move(right), start.offset)))};
  }

  Operand read_unary() {
    const Position start(in_);
    if (in_.accept("++")) return {modify(read_nested(), Operator::add, constant(1, int_type), start)};
    if (in_.accept("--")) return {modify(read_nested(), Operator::subtract, constant(1, int_type), start)};
    if (in_.accept("+")) return {binary(Operator::add, read_nested_value(), constant(0, int_type))};
    if (in_.accept("-")) return {negate(read_nested_value())};
    if (in_.accept("~")) return {binary(Operator::bit_xor, read_nested_value(), constant(-1, int_type))};
    if (in_.accept("!")) return as_bool(binary(Operator::equal, read_nested_value(), constant(0, int_type)));
    if (in_.accept("*")) return marked(place_at(scope_, read_nested(), start.offset), start);
    if (in_.accept("&")) return address_of(read_nested(), start.offset);
    if (in_.accept("(")) {
      if (const auto cast = sees_cast(in_) ? std::nullopt : read_type(in_)) {
        in_.expect(")");
        return cast_to(cast->type, read_nested(), start.offset);
      }
      in_.rewind(start.offset);
    }
    return read_postfix();
  }

 private:
  static Operand marked(Operand operand, const Position& position) {
    return {position.mark(std::move(operand.expr)), operand.kind};
  }

  Expr value(Operand operand, size_t start) { return valued(in_, value_of(scope_, std::move(operand), start), start); }

  Operand read_nested() {
    const Scanner::Nesting nesting(in_);
    return read_unary();
  }

  Expr read_nested_value() {
    const size_t start = in_.offset();
    return value(read_nested(), start);
  }

  Operand cast_to(Type type, Operand operand, size_t start) {
    if (operand.kind == Kind::address_of_local && type.is_pointer() &&
        type.pointee().size() == operand.expr.type.size()) {
      return operand;
    }
    return {converted(type.is_void() ? value_of(scope_, std::move(operand), start) : value(std::move(operand), start),
                      type)};
  }

  Operand address_of(Operand place, size_t start) {
    if (place.is_in_memory()) return {std::move(place.expr.operands[0])};
    if (place.kind == Kind::place) return {std::move(place.expr), Kind::address_of_local};
    if (place.expr.as<AddressOf>()) in_.fail_at(start, "this is an address already; leave out the '&'");
    in_.fail_at(start, "'&' takes a global, an array element or a local");
  }

  /// `target op= operand`, which yields the new value.
  Expr modify(Operand target, Operator op, Expr operand, const Position& start) {
    if (is_atomic_place(target)) {
      const Type type = target.expr.type;
      Steps steps;
      operand = scope_.keep(std::move(operand), steps);
      return start.mark(
          steps.yield(converted(binary(op, update(std::move(target), op, operand, start), operand), type)));
    }
    for (const Expr& address : target.expr.operands) {
      for_each_node(address, [&](const Expr& part) {
        if (is_access(part) || part.as<Set>()) {
          in_.fail_at(start.offset, "this address has effects of its own; put it in a local first");
        }
      });
    }
    Expr result = unsequenced(in_, binary(op, value(target, start.offset), std::move(operand)), start.offset);
    result.line = in_.line();
    return start.mark(assign(scope_, std::move(target), std::move(result), start.offset));
  }

  /// The same on an atomic place, but it yields the old value. `operand` must have no effects.
  Expr update(Operand target, Operator op, const Expr& operand, const Position& start) {
    const Type type = target.expr.type;
    Expr address = std::move(target.expr.operands[0]);
    if (type == bool_type) in_.fail_at(start.offset, "an atomic bool has no arithmetic");
    const bool steps = op == Operator::add || op == Operator::subtract;
    if (steps || op == Operator::bit_and || op == Operator::bit_or || op == Operator::bit_xor) {
      Expr amount = converted(steps && type.is_pointer() ? scaled(operand, type) : operand, type);
      return start.mark(make(Update{op, seq_cst}, type, std::move(address), std::move(amount)));
    }
    return start.mark(scope_.update_by_loop(std::move(address), type, Tag::seq_cst,
                                            [&](const Expr& old) { return binary(op, old, operand); }));
  }

  Operand read_conditional() {
    const size_t start = in_.offset();
    Operand test = read_binary(1);
    if (!in_.accept("?")) return test;
    const Scanner::Nesting nesting(in_);
    Expr then = read_expression(scope_);
    in_.expect(":");
    Expr otherwise = value_of(scope_, read_conditional(), start);
    const Type type = then.type.is_void() || otherwise.type.is_void() ? void_type
                      : then.type.is_pointer()                        ? then.type
                      : otherwise.type.is_pointer()                   ? otherwise.type
                                                                      : common_type(then.type, otherwise.type);
    const auto type_in_cpp = then.type == otherwise.type ? std::optional(then.type) : std::nullopt;
    return {make(Choice{}, type, value(std::move(test), start), converted(std::move(then), type),
                 converted(std::move(otherwise), type)),
            Kind::value, type_in_cpp};
  }

  Operand read_binary(int lowest) {
    const size_t start = in_.offset();
    Operand left = read_unary();
    for (Scanner::Nesting nesting(in_);; nesting.deepen()) {
      const Infix* infix = next_infix(in_, false);
      if (!infix || infix->precedence < lowest) return left;
      const int line = in_.line();
      in_.advance(infix->token.size());
      Expr first = value(std::move(left), start);
      Expr second = value(read_binary(infix->precedence + 1), start);
      left = {infix->op ? unsequenced(in_, binary(*infix->op, std::move(first), std::move(second)), start)
                        : short_circuit(*infix, std::move(first), std::move(second))};
      if (infix->op) left.expr.line = line;
      if (!infix->op || is_comparison(*infix->op)) left.type_in_cpp = bool_type;
    }
  }

  Operand read_postfix() {
    const Position start(in_);
    Operand operand = read_primary();
    for (Scanner::Nesting nesting(in_);; nesting.deepen()) {
      if (in_.accept("[")) {
        operand = marked(read_element(std::move(operand), start.offset), start);
      } else if (const Value step = in_.accept("++") ? 1 : in_.accept("--") ? -1 : 0) {
        operand = {step_afterwards(std::move(operand), step, start)};
      } else if (in_.accept("->")) {
        operand = {read_member_call(scope_, as_address(in_, value(std::move(operand), start.offset), start.offset))};
      } else if (in_.accept(".")) {
        operand = {read_member(std::move(operand), start.offset)};
      } else {
        return operand;
      }
    }
  }

  Operand read_element(Operand array, size_t start) {
    const bool is_atomic = array.kind == Kind::atomic_array;
    Expr base = value(std::move(array), start);
    Expr index = valued(in_, read_expression(scope_), start);
    in_.expect("]");
    if (index.type.is_pointer()) std::swap(base, index);
    Expr element = binary(Operator::add, as_address(in_, std::move(base), start), std::move(index));
    return place_at(unsequenced(in_, std::move(element), start), is_atomic);
  }

  Expr step_afterwards(Operand target, Value step, const Position& start) {
    const Type type = target.expr.type;
    if (is_atomic_place(target)) {
      return update(std::move(target), step > 0 ? Operator::add : Operator::subtract, constant(1, int_type), start);
    }
    if (type.is_bool && !type.is_pointer()) in_.fail_at(start.offset, "'++' and '--' after a bool are not supported");
    Expr stepped = modify(std::move(target), Operator::add, constant(step, int_type), start);
    return converted(binary(Operator::subtract, std::move(stepped), constant(step, int_type)), type);
  }

  Expr read_member(Operand object, size_t start) {
    if (in_.accept_all({"readsvalue", "("})) return expect_value(value(std::move(object), start));
    if (object.is_in_memory()) return read_member_call(scope_, std::move(object.expr.operands[0]));
    if (object.expr.type.is_pointer()) in_.fail_at(start, "this is a pointer; write '->' in place of '.'");
    in_.fail_at(start, "only a shared atomic has members; declare it as a global, or take it as 'std::atomic<int>& x'");
  }

  /// CppMem's way to ask for an outcome.
  Expr expect_value(Expr loaded) {
    const Value wanted = convert(scope_.builder.dialect.source->read_constant(scope_.builder, true).value, loaded.type);
    in_.expect(")");
    const int reg = scope_.temporary(loaded.type);
    scope_.local(reg) = {.name = fmt::format("read{}", scope_.builder.expected_reads.size()), .type = loaded.type};
    scope_.builder.expected_reads.push_back({.kind = Proposition::Kind::equals_value,
                                             .left = scope_.builder.observe({scope_.thread, reg}),
                                             .right = wanted});
    return scope_.set(reg, std::move(loaded));
  }

  Operand read_primary() {
    const size_t start = in_.offset();
    if (in_.sees_number()) return {read_number()};
    if (in_.sees("true") || in_.sees("false")) return as_bool(constant(in_.name() == "true" ? 1 : 0, int_type));
    if (in_.accept("NULL") || in_.accept("nullptr")) return {constant(0, int_type)};
    if (in_.sees("\"")) {  // as in assert(r && "why")
      in_.quoted();
      return {constant(1, int_type)};
    }
    if (in_.accept("static_cast") || in_.accept("reinterpret_cast") || in_.accept("const_cast")) {
      const Type type = read_type_between("<", ">");
      in_.expect("(");
      return cast_to(type, read_parenthesized(), start);
    }
    if (in_.accept("sizeof")) return {constant(read_type_between("(", ")").size(), unsigned_type(8))};
    if (const std::optional<Declared> cast = sees_cast(in_) ? read_base_type(in_) : std::nullopt) {
      in_.expect("(");
      return cast_to(cast->type, read_parenthesized(), start);
    }
    return in_.accept("(") ? read_parenthesized() : read_name(scope_);
  }

  Type read_type_between(std::string_view opening, std::string_view closing) {
    in_.expect(opening);
    const std::optional<Declared> declared = read_type(in_);
    if (!declared) in_.expected("an integer type, bool or a pointer");
    in_.expect(closing);
    return declared->type;
  }

  Operand read_parenthesized() {
    const size_t start = in_.offset();
    Operand inner = read_assignment();
    if (in_.accept(",")) {
      Steps steps{{value_of(scope_, std::move(inner), start)}};
      inner = {steps.yield(read_expression(scope_))};
    }
    in_.expect(")");
    return inner;
  }

  uint64_t read_bits() {
    const std::string_view digits = in_.rest().substr(2);
    uint64_t value = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value, 2);
    if (error != std::errc()) in_.expected("a number that fits in 64 bits");
    in_.advance(end - in_.rest().begin());
    return value;
  }

  Expr read_number() {
    const size_t start = in_.offset();
    const auto value = in_.rest().starts_with("0b") ? read_bits() : static_cast<uint64_t>(in_.number());
    const std::string digits = lower(in_.text_since(start));
    const bool is_decimal = !digits.starts_with("0x") && !digits.starts_with("0b");
    if (is_decimal && value > 7 && digits[0] == '0') in_.fail_at(start, "octal numbers are not supported");
    const std::string suffix = in_.offset() == start + digits.size() ? lower(in_.peek_name()) : "";
    if (suffix.find_first_not_of("ul") != std::string::npos) in_.expected("an integer suffix");
    in_.advance(suffix.size());
    const bool is_unsigned = suffix.find('u') != std::string::npos;
    const uint64_t most =
        !is_decimal || is_unsigned ? std::numeric_limits<uint32_t>::max() : std::numeric_limits<int32_t>::max();
    const int bytes = suffix.find('l') != std::string::npos || value > most ? 8 : 4;
    return constant(static_cast<Value>(value),
                    is_unsigned || value >> (8 * bytes - 1) != 0 ? unsigned_type(bytes) : signed_type(bytes));
  }

  Scope& scope_;
  Scanner& in_;
};

}  // namespace

bool sees_cast(const Scanner& in) {
  if (!sees_type(in)) return false;
  Scanner ahead = in;
  return read_base_type(ahead) && ahead.sees("(");
}

Operand read_operand(Scope& scope) { return ExpressionReader(scope).read_assignment(); }

Operand read_unary(Scope& scope) { return ExpressionReader(scope).read_unary(); }

Expr value_of(const Scope& scope, Operand operand, size_t start) {
  if (operand.kind == Kind::order) {
    scope.in.fail_at(start, "a memory order can only be passed to a function, or be given a name");
  }
  if (operand.kind == Kind::address_of_local) {
    scope.in.fail_at(
        start, "the address of a local can only be passed to a function; shared data must be a global or a parameter");
  }
  return std::move(operand.expr);
}

Expr read_argument(Scope& scope) {
  const size_t start = scope.in.offset();
  return valued(scope.in, value_of(scope, read_operand(scope), start), start);
}

Expr read_expression(Scope& scope) {
  const size_t start = scope.in.offset();
  Steps steps;
  Expr last = value_of(scope, read_operand(scope), start);
  while (scope.in.accept(",")) steps.add(std::exchange(last, value_of(scope, read_operand(scope), start)));
  return steps.yield(std::move(last));
}

Operand place_at(const Scope& scope, Operand address, size_t start) {
  if (address.kind == Kind::address_of_local) return {std::move(address.expr), Kind::place};
  return place_at(as_address(scope.in, value_of(scope, std::move(address), start), start), false);
}

Operand place_at(Expr address, bool is_atomic) {
  Expr load = dereferenced(std::move(address));
  if (is_atomic) load.action = Load{seq_cst};
  return {std::move(load), Kind::place};
}

Expr assign(Scope& scope, Operand place, Expr value, size_t start) {
  if (place.kind != Kind::place) scope.in.fail_at(start, "only a local, a global or '*address' can be assigned");
  Expr& target = place.expr;
  value = converted(std::move(value), target.type);
  if (const auto* get = target.as<Get>()) return make(Set{get->reg}, target.type, std::move(value));
  // An atomic store has no value, and an assignment does.
  const bool is_atomic = is_atomic_place(place);
  Steps steps;
  if (is_atomic && !value.as<Get>()) value = scope.keep(std::move(value), steps);
  Expr store = make(Store{tags_of(target)}, is_atomic ? void_type : target.type, std::move(target.operands[0]), value);
  std::tie(store.line, store.column) = std::pair(target.line, target.column);
  store = unsequenced(scope.in, std::move(store), start);
  if (!is_atomic) return store;
  steps.add(std::move(store));
  return steps.yield(std::move(value));
}

}  // namespace weakspot::lang::c
