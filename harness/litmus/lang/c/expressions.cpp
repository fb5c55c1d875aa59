// Reads the expressions of C and C++.
#include <algorithm>
#include <charconv>
#include <limits>

#include "harness/base/text/strings.h"
#include "harness/litmus/lang/c/scope.h"

namespace weakspot::lang::c {
namespace {

using Kind = Operand::Kind;

bool has_call(const Expr& tree) { return tree.as<Block>() || std::ranges::any_of(tree.operands, has_call); }

Operand as_bool(Expr truth) { return {.expr = std::move(truth), .own_type = bool_type}; }

class ExpressionReader {
 public:
  explicit ExpressionReader(Scope& scope) : scope_(scope), in_(scope.in) {}

  Operand read_comma() {
    const size_t start = in_.offset();
    Operand last = read_assignment();
    if (!in_.sees(",")) return last;
    Steps steps;
    while (in_.accept(",")) steps.add(discarded(scope_, std::exchange(last, read_assignment()), start));
    Operand whole{{}, last.is_lvalue() ? Kind::value_of_place : Kind::value, last.own_type};
    whole.expr = steps.yield(value_of(scope_, std::move(last), start));
    return whole;
  }

  Operand read_assignment() {
    const Scanner::Nesting nesting(in_);
    const Position start(in_);
    if (const std::optional<int> reg = declare_if_assigned(scope_)) return read_first_assignment(*reg, start);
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
    return changed(std::move(left), [&](Operand target) {
      return start.mark(steps.yield(infix ? modify(scope_, std::move(target), *infix->op, std::move(right), start)
                                          : assign(scope_, std::move(target), std::move(right), start.offset)));
    });
  }

  Operand read_unary() {
    const Position start(in_);
    if (in_.sees("++") || in_.sees("--")) {
      const Operator op = read_step();
      return changed(read_nested(), [&](Operand target) { return step_first(scope_, std::move(target), op, start); });
    }
    if (in_.accept("+")) return {binary(Operator::add, read_nested_value(), constant(0, int_type))};
    if (in_.accept("-")) return {negate(read_nested_value())};
    if (in_.accept("~")) return {binary(Operator::bit_xor, read_nested_value(), constant(-1, int_type))};
    if (in_.accept("!")) {
      return as_bool(binary(Operator::equal, tested(read_nested(), start.offset), constant(0, int_type)));
    }
    if (in_.accept("*")) return marked(place_at(scope_, read_nested(), start.offset), start);
    if (in_.accept("&")) return address_of(read_nested(), start.offset);
    if (in_.accept("(")) {
      if (const auto cast = sees_cast(in_) ? std::nullopt : read_type(in_)) {
        in_.expect(")");
        return cast_to(*cast, read_nested(), start.offset);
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

  /// Only its truth matters, so it may be a string, as in assert(r && "why").
  Expr tested(Operand operand, size_t start) {
    return operand.kind == Kind::string ? std::move(operand.expr) : value(std::move(operand), start);
  }

  /// The result of `change`. The operators of std::atomic give a value, and the others their left side.
  static Operand changed(Operand target, const std::function<Expr(Operand)>& change) {
    const Kind kind = target.is_atomic() ? Kind::value : Kind::value_of_place;
    return {change(std::move(target)), kind};
  }

  Operator read_step() {
    if (in_.accept("++")) return Operator::add;
    in_.expect("--");
    return Operator::subtract;
  }

  /// Outside herd's form, a value that is wider than an int gives the register its type.
  Operand read_first_assignment(int reg, const Position& start) {
    scope_.current.uninitialized.push_back(in_.name());
    in_.expect("=");
    scope_.typed.insert(reg);
    Expr given = read_argument(scope_);
    scope_.current.uninitialized.pop_back();
    if (!scope_.follows_herd() && given.type.size() > int_type.size()) scope_.local(reg).type = given.type;
    return {start.mark(scope_.set(reg, std::move(given))), Kind::value_of_place};
  }

  Operand read_nested() {
    const Scanner::Nesting nesting(in_);
    return read_unary();
  }

  Expr read_nested_value() {
    const size_t start = in_.offset();
    return value(read_nested(), start);
  }

  Operand cast_to(Type type, Operand operand, size_t start) {
    if (operand.kind == Kind::address_of_local && type.is_pointer()) {
      return {std::move(operand.expr), Kind::address_of_local, type};
    }
    return {converted(type.is_void() ? discarded(scope_, std::move(operand), start) : value(std::move(operand), start),
                      type)};
  }

  Operand address_of(Operand place, size_t start) {
    if (place.is_in_memory()) return {std::move(place.expr.operands[0])};
    if (place.kind == Kind::place) return {place.expr, Kind::address_of_local, place.expr.type.pointer()};
    if (place.expr.as<AddressOf>()) in_.fail_at(start, "this is an address already; leave out the '&'");
    in_.fail_at(start, "'&' takes a global, an array element or a local");
  }

  Operand read_conditional() {
    const size_t start = in_.offset();
    Operand test = read_binary(1);
    if (!in_.accept("?")) return test;
    const Scanner::Nesting nesting(in_);
    Operand first = read_comma();
    in_.expect(":");
    Operand second = read_conditional();
    // C++ promotes neither arm if they have one type.
    const bool are_alike = first.type() == second.type();
    Operand result{{},
                   are_alike && first.is_lvalue() && second.is_lvalue() ? Kind::value_of_place : Kind::value,
                   are_alike ? std::optional(first.type()) : std::nullopt};
    Expr then = value_of(scope_, std::move(first), start);
    Expr otherwise = value_of(scope_, std::move(second), start);
    const Type type = then.type.is_void() || otherwise.type.is_void() ? void_type
                      : then.type.is_pointer()                        ? then.type
                      : otherwise.type.is_pointer()                   ? otherwise.type
                                                                      : common_type(then.type, otherwise.type);
    result.expr = make(Choice{}, type, value(std::move(test), start), converted(std::move(then), type),
                       converted(std::move(otherwise), type));
    return result;
  }

  Operand read_binary(int lowest) {
    const size_t start = in_.offset();
    Operand left = read_unary();
    for (Scanner::Nesting nesting(in_);; nesting.deepen()) {
      const Infix* infix = next_infix(in_, false);
      if (!infix || infix->precedence < lowest) return left;
      const int line = in_.line();
      in_.advance(infix->token.size());
      const auto take = infix->op ? &ExpressionReader::value : &ExpressionReader::tested;
      Expr first = (this->*take)(std::move(left), start);
      Expr second = (this->*take)(read_binary(infix->precedence + 1), start);
      left = {infix->op ? unsequenced(in_, binary(*infix->op, std::move(first), std::move(second)), start)
                        : short_circuit(*infix, std::move(first), std::move(second))};
      if (infix->op) left.expr.line = line;
      if (!infix->op || is_comparison(*infix->op)) left.own_type = bool_type;
    }
  }

  Operand read_postfix() {
    const Position start(in_);
    Operand operand = read_primary();
    for (Scanner::Nesting nesting(in_);; nesting.deepen()) {
      if (in_.accept("[")) {
        operand = marked(read_element(std::move(operand), start.offset), start);
      } else if (in_.sees("++") || in_.sees("--")) {
        operand = {step_afterwards(scope_, std::move(operand), read_step(), start)};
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
    Expr base = value(std::move(array), start);
    Expr index = value(read_comma(), start);
    in_.expect("]");
    if (index.type.is_pointer()) std::swap(base, index);
    Expr element = binary(Operator::add, as_address(in_, std::move(base), start), std::move(index));
    return place_at(scope_, {unsequenced(in_, std::move(element), start)}, start);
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
    if (std::optional<Operand> expansion = accept_macro(scope_)) return std::move(*expansion);
    if (in_.sees_number()) return {read_number()};
    if (in_.sees("true") || in_.sees("false")) return as_bool(constant(in_.name() == "true" ? 1 : 0, int_type));
    if (in_.accept("NULL") || in_.accept("nullptr")) return {constant(0, signed_type(8))};
    if (in_.sees("\"")) {
      read_string(in_);
      return {constant(1, int_type), Kind::string};
    }
    if (in_.accept("static_cast") || in_.accept("reinterpret_cast") || in_.accept("const_cast")) {
      const Type type = read_type_between("<", ">");
      in_.expect("(");
      return cast_to(type, read_parenthesized(), start);
    }
    if (in_.accept("sizeof")) {
      const Type type = read_type_between("(", ")");
      if (type.is_void()) in_.fail_at(start, "void has no size");
      return {constant(type.size(), unsigned_type(8))};
    }
    if (const std::optional<Type> cast = sees_cast(in_) ? read_base_type(in_) : std::nullopt) {
      in_.expect("(");
      return cast_to(*cast, read_parenthesized(), start);
    }
    return in_.accept("(") ? read_parenthesized() : read_name(scope_);
  }

  Type read_type_between(std::string_view opening, std::string_view closing) {
    in_.expect(opening);
    const std::optional<Type> type = read_type(in_);
    if (!type) in_.expected("an integer type, bool or a pointer");
    in_.expect(closing);
    return *type;
  }

  Operand read_parenthesized() {
    Operand inner = read_comma();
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
    in_.skip(suffix.size());
    const bool is_unsigned = suffix.find('u') != std::string::npos;
    const uint64_t most =
        !is_decimal || is_unsigned ? std::numeric_limits<uint32_t>::max() : std::numeric_limits<int32_t>::max();
    const int bytes = suffix.find('l') != std::string::npos || value > most ? 8 : 4;
    const Type type = is_unsigned || value >> (8 * bytes - 1) != 0 ? unsigned_type(bytes) : signed_type(bytes);
    return constant(static_cast<Value>(value),
                    suffix.find("ll") != std::string::npos ? type.with(Qualifier::twin) : type);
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
  if (operand.kind == Kind::string) scope.in.fail_at(start, "a string can only stand beside &&, || or !");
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

Operand read_expression(Scope& scope) { return ExpressionReader(scope).read_comma(); }

Expr read_for_effect(Scope& scope) {
  const size_t start = scope.in.offset();
  return discarded(scope, read_expression(scope), start);
}

}  // namespace weakspot::lang::c
