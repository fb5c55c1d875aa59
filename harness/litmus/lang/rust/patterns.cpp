// Reads Rust's patterns.
#include <cctype>

#include "harness/litmus/lang/rust/reader.h"

namespace weakspot::lang::rust {

Reader::Pattern Reader::read_test() {
  if (!in.accept("let")) return {read_value(bool_type)};
  // The pattern comes first in the text, and needs the value.
  const size_t of_pattern = in.offset();
  skip_past(in, "=");
  const size_t end = of_pattern + in.text_since(of_pattern).size();
  Steps steps;
  const Operand subject = kept(read_expression(), steps);
  const Scanner::Detour detour(in, of_pattern, end, in_code);
  Pattern pattern = read_pattern(subject);
  in.expect("=");
  return {steps.yield(std::move(pattern.test)), std::move(pattern.bindings)};
}

/// `subject` has no effects. An alternative has the names that the first one has bound.
Reader::Pattern Reader::read_pattern(const Operand& subject, bool is_alternative) {
  const Scanner::Nesting nesting(in);
  const size_t start = in.offset();
  Pattern pattern;
  in.accept("mut");
  const std::string name(in.peek_name());
  if (in.accept("(")) {
    if (!in.sees(")")) pattern = read_pattern(subject, is_alternative);
    in.expect(")");
  } else if (name == "Some" || name == "Ok" || name == "Err" || name == "None") {
    pattern = read_variant(subject, is_alternative);
  } else if (name.empty() || name == "true" || name == "false" || constants_.contains(name) ||
             (builder.definitions.contains(name) && builder.definitions.at(name).kind == Definition::Kind::constant) ||
             std::isupper(name[0]) != 0 || in.sees_all({name, "::"})) {
    if (names.contains(name) && !constants_.contains(name)) {
      in.fail_at(start, "'{}' is a variable, so this pattern would bind it anew", name);
    }
    pattern.test = read_constant_pattern(subject);
  } else if (in.name() != "_") {
    builder.library_names.insert(name);  // a constant of this name would make it another pattern
    pattern.bindings =
        is_alternative && names.contains(name) ? assign(names.at(name), subject, start) : bind(name, subject, start);
  }
  if (!in.accept("|")) return pattern;
  Pattern other = read_pattern(subject, true);
  if (has_effect(pattern.bindings)) {
    pattern.bindings = make(Choice{}, void_type, pattern.test, std::move(pattern.bindings), std::move(other.bindings));
  }
  pattern.test = short_circuit({"||"}, std::move(pattern.test), std::move(other.test));
  return pattern;
}

Reader::Pattern Reader::read_variant(const Operand& subject, bool is_alternative) {
  if (!subject.is_option) in.fail_at(in.offset(), "the value is neither an Option nor a Result");
  const std::string name = in.name();
  builder.library_names.insert(name);
  Pattern pattern;
  if (name != "None") {
    const std::vector<Operand>& held = name == "Err" ? subject.error : subject.payload;
    in.expect("(");
    pattern = read_pattern(held.empty() ? zero_of(void_type, in.offset() - 1) : held[0], is_alternative);
    in.expect(")");
  }
  Expr is_it = binary(name == "Some" || name == "Ok" ? Operator::not_equal : Operator::equal, subject.expr,
                      constant(0, int_type));
  const std::optional<Literal> known = constant_in(pattern.test);
  pattern.test =
      known && known->value != 0 ? std::move(is_it) : short_circuit({"&&"}, std::move(is_it), std::move(pattern.test));
  return pattern;
}

/// One value, or a range.
Expr Reader::read_constant_pattern(const Operand& subject) {
  const size_t start = in.offset();
  const auto compared = [&](Operator op, Operand bound) {
    if (has_effect(bound.expr)) {
      in.fail_at(start, "this pattern is not supported; use a constant, a range, a name, or Some(…) and its kin");
    }
    return combine({"", 0, op}, subject, std::move(bound), start).expr;
  };
  Operand first = read_unary();
  const bool includes_last = in.accept("..=");
  if (!includes_last && !in.accept("..")) return compared(Operator::equal, std::move(first));
  Expr test = compared(Operator::greater_equal, std::move(first));
  if (!in.sees_number() && (in.peek_name().empty() || in.sees("if"))) return test;
  return short_circuit({"&&"}, std::move(test),
                       compared(includes_last ? Operator::less_equal : Operator::less, read_unary()));
}

}  // namespace weakspot::lang::rust
