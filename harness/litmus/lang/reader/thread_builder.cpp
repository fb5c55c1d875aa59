#include "harness/litmus/lang/reader/thread_builder.h"

#include <algorithm>
#include <cstring>

#include "harness/litmus/lang/reader/operators.h"

namespace weakspot::lang::reader {
namespace {

size_t count_of(const Expr& tree, const std::function<bool(const Expr&)>& is_counted) {
  size_t count = 0;
  for_each_node(tree, [&](const Expr& part) { count += is_counted(part) ? 1 : 0; });
  return count;
}

/// Drops the Exits of `block` after which nothing of `statement` would run anyway.
void drop_last_exits(Expr& statement, int block) {
  if (const auto* exit = statement.as<Exit>(); exit && exit->block == block) statement = {};
  if (statement.as<Sequence>() && !statement.operands.empty()) drop_last_exits(statement.operands.back(), block);
  if (!statement.as<Choice>() || !statement.type.is_void()) return;
  drop_last_exits(statement.operands[1], block);
  drop_last_exits(statement.operands[2], block);
}

/// Whether `text` starts with a dereference in parentheses that an operator follows, as in `(* p)++`.
bool starts_with_dereference(std::string_view text) {
  size_t end = 1;
  for (int depth = 1; end < text.size() && depth > 0; ++end) depth += text[end] == '(' ? 1 : text[end] == ')' ? -1 : 0;
  const size_t next = text.find_first_not_of(" \t", end);
  return text[end - 2] != '*' && next < text.size() && std::strchr("=+-*/%&|^<>.[;", text[next]) != nullptr;
}

/// Of the character literal that `text` starts with, or 1 if the quote starts a label or is a digit separator.
size_t length_of_character(std::string_view text) {
  const size_t end = text.find('\'', text.starts_with("'\\") ? 3 : 2);
  return end == 2 || (end < 12 && text[1] == '\\') ? end + 1 : 1;
}

}  // namespace

Expr Steps::yield(Expr result) {
  if (all.empty()) return result;
  const Type type = result.type;
  all.push_back(std::move(result));
  return {Sequence{}, type, std::move(all)};
}

int ThreadBuilder::add_thread(TestBuilder& builder, size_t& count) {
  if (count == max_threads) builder.in.fail_at(builder.in.offset(), "a test is limited to {} threads", max_threads);
  builder.test.threads.resize(std::max(builder.test.threads.size(), count + 1));
  return static_cast<int>(count++);
}

void ThreadBuilder::finish(Expr body, size_t start) {
  Thread& own = builder.test.threads[thread];
  own.body = body.as<Sequence>() ? std::move(body) : make(Sequence{}, void_type, std::move(body));
  own.body.type = void_type;
  own.text = in.text_since(start);
  for (const auto& [offset, text] : called_) own.text += "\n" + text;
  for (Register& reg : own.registers) reg.initial = convert(reg.initial, reg.type);
}

Expr ThreadBuilder::set(int index, Expr value) const {
  return make(Set{index}, local(index).type, converted(std::move(value), local(index).type));
}

Expr ThreadBuilder::unset(int index) const {
  return make(Set{index, true}, local(index).type, constant(0, local(index).type));
}

/// No local's name starts with a digit.
int ThreadBuilder::temporary(Type type) {
  if (thread == no_thread) in.fail_at(in.offset(), "this can only stand in a thread or a function");
  const int index =
      builder.reg(thread, fmt::format("{}value", builder.test.threads[thread].registers.size()), Register::hidden);
  local(index).type = type.unqualified();
  return index;
}

Expr ThreadBuilder::keep(Expr value, Steps& steps) {
  if (constant_in(value)) return value;
  const int index = temporary(value.type);
  steps.add(set(index, std::move(value)));
  return get(index);
}

Steps ThreadBuilder::unordered(Steps sets, size_t start) const {
  sets.all = unsequenced(in, {Sequence{}, void_type, std::move(sets.all)}, start).operands;
  if (std::ranges::count_if(sets.all, has_access) < 2) return sets;
  Expr all = constant(0, int_type);  // an operator leaves its operands unordered
  for (Expr& set : sets.all) all = binary(Operator::bit_or, std::move(all), truth(std::move(set)));
  return {{std::move(all)}};
}

Expr ThreadBuilder::parameter(const std::string& name, Type pointee) {
  const int index = builder.location(name);
  Location& location = builder.test.locations[index];
  location.is_atomic |= pointee.has(Qualifier::atomic);
  if (!pointee.is_void() && builder.typed_locations.insert(index).second) location.type = pointee;
  return make(AddressOf{index}, pointee.pointer());
}

Expr ThreadBuilder::assertion(Expr condition, int line) {
  if (thread == no_thread) in.fail_at(in.offset(), "this can only stand in a thread or a function");
  const int failed = builder.reg(thread, "assert_failed", 0);
  builder.test.threads[thread].assert_failed = failed;
  Expr stop = make(Leave::thread, void_type);
  stop.line = line;
  return make(Choice{}, void_type, binary(Operator::equal, std::move(condition), constant(0, int_type)),
              make(Sequence{}, void_type, set(failed, constant(1, int_type)), std::move(stop)), Expr());
}

Expr ThreadBuilder::update_by_loop(Expr address, Type type, Tag order,
                                   const std::function<Expr(const Expr&)>& new_value) {
  const Tags relaxed{Tag::atomic, Tag::relaxed};
  Steps steps;
  address = keep(std::move(address), steps);
  const int old = temporary(type);
  steps.add(set(old, make(Load{relaxed}, type, address)));
  Expr stores = make(CompareExchange{{Tag::atomic, order}, relaxed, true, true}, bool_type, address, get(old),
                     converted(new_value(get(old)), type));
  stores.spelling = Spelling::in_loop;
  steps.add(
      make(Loop{true}, void_type, binary(Operator::equal, std::move(stores), constant(0, int_type)), Expr(), Expr()));
  return steps.yield(get(old));
}

ThreadBuilder::Call::Call(ThreadBuilder& caller, const std::string& name, size_t offset_of_call)
    : caller_(caller),
      nesting_(caller.in),
      definition_(enter(caller, name, offset_of_call)),
      detour_(caller.in, definition_.start, definition_.end, in_code) {
  caller.called_.emplace(definition_.start, caller.in.rest());
}

Definition& ThreadBuilder::Call::enter(ThreadBuilder& caller, const std::string& name, size_t offset_of_call) {
  if (std::ranges::count(caller.calls_, name) > 0) {
    caller.in.fail_at(offset_of_call, "'{}' calls itself, and recursion is not supported; write a loop", name);
  }
  caller.calls_.push_back(name);
  return caller.builder.definitions.at(name);
}

Expr ThreadBuilder::inlined(std::vector<Expr> arguments, Expr body, int block, std::optional<size_t> start_in_c) const {
  std::erase_if(arguments, [&](const Expr& argument) {
    const int reg = assigned_register(argument);
    const auto assigns_it = [&](const Expr& part) { return assigned_register(part) == reg; };
    if (!argument.as<Set>() || !constant_in(argument.operands[0]) || count_of(body, assigns_it) > 0) return false;
    for_each_node(body, [&](Expr& part) {
      if (part.as<Get>() && part.as<Get>()->reg == reg) part = converted(argument.operands[0], part.type);
    });
    return true;
  });
  Steps steps{std::move(arguments)};
  if (start_in_c) steps = unordered(std::move(steps), *start_in_c);
  drop_last_exits(body, block);
  const bool has_exit =
      count_of(body, [&](const Expr& part) { return part.as<Exit>() && part.as<Exit>()->block == block; }) > 0;
  steps.add(has_exit || (start_in_c && has_access(body)) ? make(Block{block}, void_type, std::move(body))
                                                         : std::move(body));
  return {Sequence{}, void_type, std::move(steps.all)};
}

Expr Position::mark(Expr expr) const {
  for_each_node(expr, [&](Expr& part) {
    if (part.line == 0) std::tie(part.line, part.column) = std::pair(line, column);
  });
  return expr;
}

std::optional<Literal> constant_in(const Expr& expr) {
  if (const auto* known = expr.as<Constant>()) return Literal{known->value};
  if (const auto* address = expr.as<AddressOf>()) return Literal{address_of(address->location), true};
  if (!expr.as<Convert>() && !expr.as<Compute>() && !expr.as<Choice>()) return std::nullopt;
  std::vector<Literal> in;
  for (const Expr& operand : expr.operands) {
    const std::optional<Literal> value = constant_in(operand);
    if (!value) return std::nullopt;
    in.push_back(*value);
  }
  if (expr.as<Choice>()) return in[in[0].value != 0 ? 1 : 2];
  if (expr.as<Convert>()) return Literal{convert(in[0].value, expr.type), in[0].is_address && expr.type.size() >= 4};
  const Operator op = expr.as<Compute>()->op;
  const std::optional<Value> result = apply(op, in[0].value, in[1].value, expr.operands[0].type);
  return result ? std::optional(Literal{*result, in[0].is_address != in[1].is_address && !is_comparison(op)})
                : std::nullopt;
}

bool is_thread_name(std::string_view name) {
  return name.size() > 1 && name[0] == 'P' && name.find_first_not_of("0123456789", 1) == std::string_view::npos;
}

void skip_comments(Scanner& in) {
  while ((in.sees("(* ") || in.sees("(*\n") || in.sees("(*\t")) && !starts_with_dereference(in.rest())) {
    in.skip_comment();
  }
}

std::string_view read_string(Scanner& in) {
  if (!in.sees("\"")) in.expected("a string in double quotes");
  const std::string_view text = in.rest();
  size_t end = 1;
  while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2 : 1;
  if (end >= text.size()) in.fail_at(in.offset(), "this string has no closing \"");
  in.advance(end + 1);
  return text.substr(1, end - 1);
}

void refuse_comment(const TestBuilder& builder, bool (*ends_elsewhere)(std::string_view), std::string_view why) {
  for (const auto& [start, end] : builder.in.comments()) {
    if (ends_elsewhere(std::string_view(builder.test.text).substr(start, end - start))) {
      builder.in.fail_at(start, "{}", why);
    }
  }
}

void skip_past(Scanner& in, std::string_view ends) {
  const size_t start = in.offset();
  for (int depth = 0; !in.at_end(); skip_comments(in)) {
    const char next = in.rest()[0];
    if (next == '"') {
      read_string(in);
      continue;
    }
    const std::string_view name = in.peek_name();
    const std::string_view after = in.rest().substr(name.size());
    if ((name == "r" || name == "R" || name == "br") && (after.starts_with('"') || after.starts_with("#\""))) {
      in.fail_at(in.offset(), "raw strings are not supported");
    }
    in.skip(next == '\'' ? length_of_character(in.rest()) : std::max<size_t>(1, name.size()));
    if (depth == 0 && ends.find(next) != std::string_view::npos) return;
    depth += next == '(' || next == '[' || next == '{' ? 1 : next == ')' || next == ']' || next == '}' ? -1 : 0;
  }
  in.fail_at(start, "what starts here has no closing '{}'", ends.back());
}

}  // namespace weakspot::lang::reader
