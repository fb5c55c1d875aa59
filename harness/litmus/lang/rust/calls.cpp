// Reads Rust's calls: of the test's own functions, and of those of the library that a test has use for.
#include <utility>

#include "harness/base/text/strings.h"
#include "harness/litmus/lang/rust/reader.h"
#include "harness/litmus/lang/rust/rust.h"

namespace weakspot::lang::rust {
namespace {

using Kind = Operand::Kind;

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
    in.fail_at(start, "{} cannot be {}; it can be Relaxed, {} or SeqCst", rule.operation, ordering({order}),
               rule.refused.has(Tag::release) ? "Acquire" : "Release");
  }
  end_argument();
  return order;
}

Operand Reader::read_call(const ItemPath& path, const Position& start) {
  const std::string& name = path.name;
  if (path.owner.empty() && names.contains(name)) {
    in.fail_at(start.offset, "'{}' is a variable here, and no function", name);
  }
  in.expect("(");
  if (const auto own = builder.definitions.find(name); own != builder.definitions.end() && path.is_own()) {
    if (own->second.kind != Definition::Kind::function) {
      in.fail_at(start.offset, "'{}' is a constant, and no function", name);
    }
    std::vector<Operand> arguments;
    for (; !in.accept(")"); end_argument()) arguments.push_back(copied(read_expression(), start.offset));
    return inline_call(name, std::move(arguments), start.offset);
  }
  if (path.owner.empty()) builder.library_names.insert(name);
  if (std::optional<Operand> result = accept_library_call(path, start.offset)) {
    in.expect(")");
    result->expr = start.mark(std::move(result->expr));
    return std::move(*result);
  }
  std::vector<std::string> known{"fence", "compiler_fence", "spin_loop", "yield_now"};
  for (const auto& entry : builder.definitions) known.push_back(entry.first);
  const std::string near =
      name == "new" ? "; a shared location is a static, or a parameter of the thread" : suggestion(name, known);
  in.fail_at(start.offset, "the function '{}' is not supported{}", name,
             near.empty() ? "; define it before the threads" : near);
}

/// After its parenthesis, and up to the other.
std::optional<Operand> Reader::accept_library_call(const ItemPath& path, size_t start) {
  const std::string& name = path.name;
  if (name == "Some" || name == "Ok" || name == "Err") {
    Operand given = read_expression();
    if (given.is_option) in.fail_at(start, "an Option or a Result cannot hold another");
    Result held{start};
    Operand option{
        .expr = Steps{{add_branch(held, std::move(given))}}.yield(constant(name == "Err" ? 0 : 1, bool_type)),
        .is_option = true,
        .is_result = name != "Some"};
    if (held.variable) (name == "Err" ? option.error : option.payload).push_back(copied(*held.variable, start));
    return option;
  }
  if (name == "fence" || name == "compiler_fence") {
    const Tag order = read_order(fence_rule);
    if (order == Tag::relaxed) in.fail_at(start, "a fence cannot be Relaxed; leave it out");
    return Operand{make(Fence{{order}, name != "fence"}, void_type)};
  }
  if (name == "spin_loop" || name == "spin_loop_hint" || name == "yield_now") return Operand();
  if (name == "null" || name == "null_mut") return zero_of(path.argument.value_or(void_type).pointer(), start);
  if (name == "black_box") return copied(read_expression(), start);
  if (name == "drop") return Operand{Steps{{copied(read_expression(), start).expr}}.yield({})};
  if (name == "clone" && path.owner == "Arc") {
    Operand given = read_expression();
    return given.is_alias() ? scalar(dereference(std::move(given), start), start) : scalar(std::move(given), start);
  }
  if (const std::optional<Type> type = scalar_named(path.owner); type && name == "from") {
    return Operand{converted(scalar(read_expression(), start).expr, *type)};
  }
  if (!name.starts_with("read") && !name.starts_with("write")) return std::nullopt;
  Operand pointer = scalar(read_expression(), start);
  if (!pointer.expr.type.is_pointer()) in.fail_at(start, "this is neither a reference nor a pointer");
  end_argument();
  return accept_pointer_method(name, std::move(pointer.expr));
}

/// From the name of its parameter.
void Reader::pass(Operand argument, Steps& steps, size_t start) {
  in.accept("mut");
  const size_t offset = in.offset();
  const std::string parameter = in.name("a parameter");
  in.expect(":");
  const WrittenType type = read_written_type(builder);
  argument = coerced(std::move(argument), type.type, start);
  if (argument.is_alias()) {
    if (!type.type.is_pointer()) in.fail_at(start, "'{}' is no reference, and is given one", parameter);
    Operand wanted = zero_of(type.type.pointee(), offset);
    unify(wanted, argument, start);
  }
  if (argument.kind == Kind::order || argument.is_alias()) {
    if (Expr keeps = bind(parameter, std::move(argument), offset); has_effect(keeps)) steps.add(std::move(keeps));
  } else if (const Operand& variable = names[parameter] = variable_of(type, offset); variable.is_option) {
    steps.add(assign(variable, std::move(argument), start));
  } else {
    steps.add(set(variable.expr.as<Get>()->reg, as_type(std::move(argument), type.type, start)));
  }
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
  for (; count < arguments.size() && !in.sees(")"); end_argument()) pass(std::move(arguments[count++]), steps, start);
  if (count < arguments.size() || !in.accept(")")) {
    in.fail_at(start, "'{}' does not take {} argument{}", name, arguments.size(), arguments.size() == 1 ? "" : "s");
  }
  if (const WrittenType type = in.accept("->") ? read_written_type(builder) : WrittenType();
      !type.type.is_void() || type.kind >= WrittenType::Kind::option) {
    returns_->second.variable = variable_of(type, in.offset());
  }
  Operand last = read_block();
  auto [block, result] = std::exchange(returns_, outer_returns).value();
  Expr body = add_branch(result, std::move(last));
  names = std::move(outer_names);
  loops_ = std::move(outer_loops);
  return finish_result(result, inlined(std::move(steps.all), std::move(body), block));
}

}  // namespace weakspot::lang::rust
