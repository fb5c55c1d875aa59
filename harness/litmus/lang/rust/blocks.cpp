// Reads Rust's blocks, and its `let`, `if`, `match` and loops.
#include <algorithm>
#include <cctype>
#include <utility>

#include "harness/litmus/lang/rust/reader.h"

namespace weakspot::lang::rust {
namespace {

using Kind = Operand::Kind;

Expr in_block(int block, Expr body) {
  return block == 0 ? std::move(body) : make(Block{block}, void_type, std::move(body));
}

Expr as_statement(Expr expr) {
  return expr.type.is_void() ? std::move(expr) : make(Sequence{}, void_type, std::move(expr));
}

}  // namespace

Operand Reader::read_block() {
  const size_t of_block = in.offset();
  const Names outer = names;
  ++depth_;
  Steps steps;
  Operand last;
  in.expect("{");
  for (skip_comments(in); !in.accept("}"); skip_comments(in)) {
    if (in.accept(";") || accept_ignored_item(builder)) continue;
    if (in.sees("static") || in.sees("fn")) {
      in.fail_at(in.offset(), "write this '{}' before the threads", in.peek_name());
    }
    const bool is_constant = in.accept("const");
    if (is_constant) note_constant(of_block);
    if (is_constant || in.accept("let") || in.sees_all({"_", "="})) {
      steps.add(read_let());
      continue;
    }
    const size_t start = in.offset();
    std::optional<Operand> block = accept_block_expression();
    if (block && in.sees(".")) in.fail_at(start, "put this block in parentheses, or give its value a name");
    last = block ? std::move(*block) : read_expression();
    skip_comments(in);
    if (in.sees("}")) continue;
    if (!block) in.expect(";");
    steps.add(copied(std::exchange(last, {}), start).expr);
  }
  --depth_;
  names = outer;
  last = copied(std::move(last), of_block);
  if (!steps.all.empty() && (last.kind == Kind::order || last.kind == Kind::address_of_local)) {
    in.fail_at(of_block, "a block with statements cannot end in an Ordering, or in a reference to a local");
  }
  last.expr = last.expr.type.is_void() && last.expr.as<Sequence>() && last.expr.operands.empty()
                  ? Expr{Sequence{}, void_type, std::move(steps.all)}
                  : steps.yield(std::move(last.expr));
  return last;
}

/// It is read like a `let`, though it holds from the start of its block.
void Reader::note_constant(size_t start_of_block) {
  const std::string name(in.peek_name());
  const std::string_view before = in.text_since(start_of_block);
  const auto is_in_name = [&](size_t at) {
    return at < before.size() && (std::isalnum(static_cast<unsigned char>(before[at])) != 0 || before[at] == '_');
  };
  for (size_t at = 0; (at = before.find(name, at + 1)) < before.size();) {
    if (!is_in_name(at - 1) && !is_in_name(at + name.size())) {
      in.fail_at(in.offset(), "'{}' is used before this; define it first", name);
    }
  }
  constants_.insert(name);
}

Expr Reader::read_closure_of_thread(const std::string& name) {
  returns_ = {new_block(), Result{in.offset()}};
  const size_t start = in.offset();
  in.accept("move");
  const bool is_closure = in.accept("||");
  const std::string function = is_closure ? "" : in.name("a function, or a closure with no parameters");
  if (const auto found = builder.definitions.find(function);
      !is_closure && (found == builder.definitions.end() || found->second.kind != Definition::Kind::function)) {
    in.fail_at(start, "there is no function '{}'", function);
  }
  Operand last = is_closure ? read_expression() : inline_call(function, {}, start);
  auto [block, result] = std::exchange(returns_, std::nullopt).value();
  Expr body = add_branch(result, std::move(last));
  Operand value = finish_result(result, inlined({}, std::move(body), block));
  return name.empty() ? std::move(value.expr) : bind(name, std::move(value), result.offset);
}

std::optional<Operand> Reader::accept_block_expression() {
  const Scanner::Nesting nesting(in);
  if (in.accept("unsafe") || in.sees("{")) return read_block();
  if (in.accept("if")) return read_if();
  if (in.accept("match")) return read_match();
  const std::string label = in.accept("'") ? in.name("a label") : "";
  if (!label.empty()) in.expect(":");
  if (in.sees("loop") || in.sees("while") || in.sees("for")) return read_loop(label);
  if (!label.empty()) in.expected("a loop after its label");
  return std::nullopt;
}

Expr Reader::read_let() {
  in.accept("mut");
  const size_t start = in.offset();
  if (in.sees("(") || in.sees_all({"Some", "("}) || in.sees_all({"Ok", "("}) || in.sees_all({"Err", "("})) {
    in.fail_at(start, "a 'let' takes one name; for a pattern, use 'if let' or 'match'");
  }
  const std::string name = in.name("a name");
  const std::optional<WrittenType> type = in.accept(":") ? std::optional(read_written_type(builder)) : std::nullopt;
  std::optional<Operand> value = in.accept("=") ? std::optional(read_expression()) : std::nullopt;
  in.expect(";");
  const bool is_typed = type && type->kind != WrittenType::Kind::order &&
                        (type->kind > WrittenType::Kind::order || !type->type.is_void());
  if (value && is_typed) value = coerced(std::move(*value), type->type, start);
  if (value && is_typed && (value->is_alias() || name == "_") && !value->is_option) {
    Operand wanted = zero_of(value->is_alias() && type->type.is_pointer() ? type->type.pointee() : type->type, start);
    unify(wanted, *value, start);
  }
  // `_` binds nothing, and so reads no place.
  if (name == "_") {
    return !value ? Expr() : value->is_in_memory() ? checked_address(std::move(*value)) : std::move(value->expr);
  }
  if (value && (!is_typed || value->is_alias())) return bind(name, std::move(*value), start);
  const Operand variable = variable_of(type.value_or(WrittenType()), start, name);
  names[name] = variable;
  return value ? assign(variable, std::move(*value), start) : as_statement(unset(variable.expr.as<Get>()->reg));
}

Operand Reader::read_if() {
  Result result{in.offset()};
  const Names outer = names;
  ++depth_;
  Pattern test = read_test();
  --depth_;
  Expr then = Steps{{std::move(test.bindings)}}.yield(add_branch(result, read_block()));
  names = outer;
  Expr otherwise;
  if (in.accept("else")) {
    const Scanner::Nesting nesting(in);
    otherwise = add_branch(result, in.accept("if") ? read_if() : read_block());
  }
  return finish_result(result, make(Choice{}, void_type, std::move(test.test), std::move(then), std::move(otherwise)));
}

/// The last arm is taken if no other is, since Rust's arms cover every value.
Operand Reader::read_match() {
  Result result{in.offset()};
  Steps steps;
  const Operand subject = kept(read_expression(), steps);
  std::vector<std::pair<Expr, Expr>> arms;
  in.expect("{");
  ++depth_;
  for (Scanner::Nesting nesting(in); !in.accept("}"); nesting.deepen()) {
    const Names outer = names;
    Pattern pattern = read_pattern(subject);
    if (in.accept("if")) {
      Expr guard = Steps{{std::exchange(pattern.bindings, {})}}.yield(read_value(bool_type));
      pattern.test = short_circuit({"&&"}, std::move(pattern.test), std::move(guard));
    }
    in.expect("=>");
    const bool is_block = in.sees("{");
    Expr arm = add_branch(result, is_block ? read_block() : read_expression());
    arms.emplace_back(std::move(pattern.test), Steps{{std::move(pattern.bindings)}}.yield(std::move(arm)));
    if (!in.accept(",") && !is_block && !in.sees("}")) in.expected("','");
    names = outer;
  }
  --depth_;
  Expr choice = arms.empty() ? Expr() : std::move(arms.back().second);
  for (size_t i = std::max<size_t>(arms.size(), 1) - 1; i-- > 0;) {
    choice = make(Choice{}, void_type, std::move(arms[i].first), std::move(arms[i].second), std::move(choice));
  }
  return finish_result(result, steps.yield(std::move(choice)));
}

Operand Reader::read_loop(const std::string& label) {
  const int line = in.line();
  const std::string keyword = in.name();
  const Names outer = names;
  // A break in the head of a loop would belong to the loop around it, which the writers cannot say.
  std::vector<EnclosingLoop> enclosing = std::exchange(loops_, {});
  Steps steps;
  ++depth_;
  Expr loop = make(Loop{true}, void_type, constant(1, int_type), Expr(), Expr());
  if (keyword == "for") loop = read_for(steps);
  if (keyword == "while") {
    Pattern test = read_test();
    loop.operands[0] = std::move(test.test);
    loop.operands[1] = std::move(test.bindings);
  }
  --depth_;
  loops_ = std::move(enclosing);
  loops_.push_back({.label = label, .result = {in.offset()}});
  Expr body = as_statement(read_block().expr);
  const EnclosingLoop own = std::move(loops_.back());
  loops_.pop_back();
  names = outer;
  loop.operands[1] = make(Sequence{}, void_type, std::move(loop.operands[1]), in_block(own.to_go_on, std::move(body)));
  loop.line = line;
  return finish_result(own.result, steps.yield(in_block(own.to_leave, std::move(loop))));
}

/// A loop whose body only binds the variable. It counts in a wider type, so that `0..=255` ends.
Expr Reader::read_for(Steps& before) {
  in.accept("mut");
  const size_t start = in.offset();
  const std::string name = in.name("a name");
  in.expect("in");
  Operand first = kept(scalar(read_expression(), start), before);
  const bool includes_last = in.accept("..=");
  if (!includes_last && !in.accept("..")) in.fail_at(start, "a 'for' takes a range, such as 0..N");
  Operand last = kept(scalar(read_expression(), start), before);
  unify(first, last, start);
  const Type type = first.expr.type;
  const std::optional<Literal> bound = constant_in(last.expr);
  const bool may_end_at_limit =
      includes_last && (!bound || bound->value == constant_in(limit_of(type, true)).value().value);
  if (may_end_at_limit && type.size() == widest_bytes) {
    in.fail_at(start, "a range of 128 bits with '..=' is not supported; use '..'");
  }
  const int counter = temporary(type.size() < 8 ? signed_type(8) : may_end_at_limit ? widest_type : type);
  before.add(set(counter, std::move(first.expr)));
  if (!last.open.empty()) first.open.insert(first.open.end(), last.open.begin(), last.open.end());
  return make(Loop{true}, void_type,
              binary(includes_last ? Operator::less_equal : Operator::less, get(counter), std::move(last.expr)),
              name == "_" ? Expr() : bind(name, {converted(get(counter), type), Kind::value, first.open}, start),
              set(counter, binary(Operator::add, get(counter), constant(1, int_type))));
}

Operand Reader::read_jump() {
  const size_t start = in.offset();
  const std::string keyword = in.name();
  const std::string label = keyword != "return" && in.accept("'") ? in.name("a label") : "";
  const bool has_value = !in.sees(";") && !in.sees("}") && !in.sees(",") && !in.sees(")");
  Operand value = has_value ? read_expression() : Operand();
  if (keyword == "return") {
    Steps steps{{returns_ ? add_branch(returns_->second, std::move(value)) : std::move(value.expr)}};
    return {steps.yield(returns_ ? make(Exit{returns_->first}, void_type) : make(Leave::thread, void_type))};
  }
  const auto loop = std::find_if(loops_.rbegin(), loops_.rend(),
                                 [&](const EnclosingLoop& it) { return label.empty() || it.label == label; });
  if (loop == loops_.rend()) {
    in.fail_at(start, "'{}' is outside any loop{}", keyword, label.empty() ? "" : " with that label");
  }
  Steps steps{{add_branch(loop->result, std::move(value))}};
  if (loop == loops_.rbegin()) return {steps.yield(make(keyword == "break" ? Leave::loop : Leave::turn, void_type))};
  int& block = keyword == "break" ? loop->to_leave : loop->to_go_on;
  if (block == 0) block = new_block();
  return {steps.yield(make(Exit{block}, void_type))};
}

}  // namespace weakspot::lang::rust
