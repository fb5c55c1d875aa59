// Reads Rust's asserts, panics and prints.
#include <algorithm>
#include <charconv>

#include "harness/litmus/lang/rust/reader.h"

namespace weakspot::lang::rust {

namespace {

bool sees_tuple(Scanner ahead) {
  const size_t start = ahead.offset();
  if (!ahead.accept("(")) return false;
  skip_past(ahead, ",)");
  return ahead.text_since(start).ends_with(',');
}

/// What a format string prints or takes a width from: an argument by its number, or else a variable.
struct Field {
  std::string_view variable;
  size_t number = 0;
  bool is_address = false;  ///< as with {:p}
};

std::vector<Field> fields_of(std::string_view format) {
  std::vector<Field> fields;
  size_t next = 0;
  for (size_t at = 0; (at = format.find('{', at)) < format.size() - 1; at += format[at + 1] == '{' ? 2 : 1) {
    if (format[at + 1] == '{' || (at >= 2 && format.substr(at - 2, 2) == "\\u")) continue;
    const std::string_view field = format.substr(at + 1, format.find('}', at) - at - 1);
    const auto add = [&](std::string_view name, bool is_address) {
      Field& it = fields.emplace_back(Field{name, name.empty() ? next++ : 0, is_address});
      if (std::from_chars(name.begin(), name.end(), it.number).ec == std::errc()) it.variable = {};
    };
    const std::string_view name = field.substr(0, field.find(':'));
    for (size_t end = name.size(); (end = field.find('$', end + 1)) < field.size();) {
      const size_t first = field.find_last_of(":.<^>+-#", end) + 1;
      add(field.substr(first, end - first).substr(field[first] == '0' && end > first + 1 ? 1 : 0), false);
    }
    if (field.find(".*") < field.size()) add("", false);
    add(name, field.size() > name.size() && field.ends_with('p'));
  }
  return fields;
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
  const std::vector<Field> fields = fields_of(format);
  for (size_t number = 0; in.accept(",") && !in.sees(")"); ++number) {
    const auto reads_it = [&](const Field& it) { return it.variable.empty() && it.number == number && !it.is_address; };
    if (!accept_other_argument()) read_printed_argument(!std::ranges::any_of(fields, reads_it), steps, loads);
  }
  in.expect(")");
  for (const Field& field : fields) {
    if (field.variable.empty()) continue;
    const size_t offset = of_format + (field.variable.data() - format.data());
    const Scanner::Detour detour(in, offset, offset + field.variable.size(), in_code);
    read_printed_argument(field.is_address, steps, loads);
  }
  std::ranges::move(loads.all, std::back_inserter(steps.all));
  return steps.yield({});
}

void Reader::read_printed_argument(bool is_address, Steps& steps, Steps& loads) {
  const size_t start = in.offset();
  if (in.sees("\"")) return void(read_string(in));
  if (const std::string_view name = in.peek_name();
      !name.empty() && in.sees_all({name, "="}) && !in.sees_all({name, "=="})) {
    in.fail_at(start, "a named argument is not supported; leave out its name");
  }
  if (sees_tuple(in)) {
    for (in.expect("("); !in.accept(")"); end_argument()) {
      steps.add(copied(behind_references(read_expression()), start).expr);
    }
    return;
  }
  Operand it = read_expression();
  if (!is_address) it = behind_references(std::move(it));
  for (const std::vector<Operand>* part : {&it.payload, &it.error}) {
    if (!part->empty() && is_reference(part->front().expr.type)) {
      in.fail_at(start, "this prints what a reference in it refers to; print that by itself");
    }
  }
  if (!it.is_in_memory()) return steps.add(std::move(it.expr));
  Expr& address = it.expr.operands[0];
  address = keep(std::move(address), steps);
  // An atomic is printed with a relaxed load, which can neither race nor order anything.
  if (!address.type.pointee().has(Qualifier::atomic)) loads.add(scalar(std::move(it), start).expr);
}

}  // namespace weakspot::lang::rust
