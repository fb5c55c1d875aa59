// Reads Rust's asserts, panics and prints.
#include <algorithm>

#include "harness/litmus/lang/rust/reader.h"

namespace weakspot::lang::rust {

namespace {

bool sees_tuple(Scanner ahead) {
  const size_t start = ahead.offset();
  if (!ahead.accept("(")) return false;
  skip_past(ahead, ",)");
  return ahead.text_since(start).ends_with(',');
}

}  // namespace

bool is_printing_macro(std::string_view name) {
  return name == "println" || name == "eprintln" || name == "print" || name == "eprint";
}

std::optional<Expr> Reader::accept_asserted(const std::string& macro) {
  const std::string_view name = std::string_view(macro).substr(macro.starts_with("debug_") ? 6 : 0);
  if (name != "assert" && name != "assert_eq" && name != "assert_ne") return std::nullopt;
  in.expect("(");
  const size_t start = in.offset();
  Operand condition = read_expression();
  Steps steps;
  if (name != "assert") {
    in.expect(",");
    Operand right = read_expression();
    // The macro borrows both sides, and only then reads them.
    if (condition.is_in_memory() && !right.is_in_memory() && thread != no_thread) {
      condition.expr.operands[0] = keep(std::move(condition.expr.operands[0]), steps);
      right = kept(std::move(right), steps);
    }
    condition = combine({"", 0, name == "assert_eq" ? Operator::equal : Operator::not_equal}, std::move(condition),
                        std::move(right), start);
  }
  if (!in.sees(",") && !in.sees(")")) in.expected("')'");
  skip_past(in, ")");  // the message, which only a failure evaluates
  return steps.yield(as_type(std::move(condition), bool_type, start));
}

Operand Reader::read_macro(const std::string& name, const Position& start) {
  if (std::optional<Expr> condition = accept_asserted(name)) {
    return {start.mark(assertion(std::move(*condition), start.line))};
  }
  if (is_printing_macro(name)) return {start.mark(read_printed([] { return false; }))};
  if (name != "panic" && name != "unreachable") {
    in.fail_at(start.offset, "the macro '{}!' is not supported, only the asserts, panic!, unreachable! and println!",
               name);
  }
  in.expect("(");
  skip_past(in, ")");
  return {assertion(constant(0, int_type), start.line)};
}

/// It borrows all its arguments, and only then reads them.
Expr Reader::read_printed(const std::function<bool()>& accept_other_argument) {
  Steps steps;
  Steps loads;
  in.expect("(");
  const size_t of_format = in.offset() + 1;
  const std::string_view format = in.sees("\"") ? read_string(in) : "";
  while (in.accept(",") && !in.sees(")")) {
    if (!accept_other_argument()) read_printed_argument(steps, loads);
  }
  in.expect(")");
  for (size_t at = 0; (at = format.find('{', at)) < format.size() - 1; at += format[at + 1] == '{' ? 2 : 1) {
    const std::string_view field = format.substr(at + 1, format.find('}', at) - at - 1);
    if (format[at + 1] == '{' || (at >= 2 && format.substr(at - 2, 2) == "\\u")) continue;
    if (field.find('$') < field.size()) in.fail_at(of_format + at, "a width that is a variable is not supported");
    const std::string_view name = field.substr(0, field.find(':'));
    if (name.find_first_not_of("0123456789") == std::string_view::npos) continue;
    const Scanner::Detour detour(in, of_format + at + 1, of_format + at + 1 + name.size(), in_code);
    read_printed_argument(steps, loads);
  }
  std::ranges::move(loads.all, std::back_inserter(steps.all));
  return steps.yield({});
}

void Reader::read_printed_argument(Steps& steps, Steps& loads) {
  const size_t start = in.offset();
  if (in.sees("\"")) return void(read_string(in));
  if (const std::string_view name = in.peek_name();
      !name.empty() && in.sees_all({name, "="}) && !in.sees_all({name, "=="})) {
    in.fail_at(start, "a named argument is not supported; leave out its name");
  }
  if (sees_tuple(in)) {
    for (in.expect("("); !in.accept(")"); end_argument()) steps.add(scalar(read_expression(), start).expr);
    return;
  }
  Operand it = behind_references(read_expression());
  if (!it.is_in_memory()) return steps.add(std::move(it.expr));
  Expr& address = it.expr.operands[0];
  address = keep(std::move(address), steps);
  // An atomic is printed with a relaxed load, which can neither race nor order anything.
  if (!address.type.pointee().has(Qualifier::atomic)) loads.add(scalar(std::move(it), start).expr);
}

}  // namespace weakspot::lang::rust
