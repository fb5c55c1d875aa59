// The types and the variables of Rust's reader.
#include "harness/litmus/lang/rust/reader.h"

#include <algorithm>

namespace weakspot::lang::rust {
namespace {

using Kind = Operand::Kind;

bool has_effect(const Expr& tree) {
  return is_access(tree) || tree.as<Fence>() || assigned_register(tree) >= 0 ||
         std::ranges::any_of(tree.operands, has_effect);
}

}  // namespace

Operand Reader::with_inference(const std::function<Operand()>& read) {
  const size_t start = in.offset();
  const Names at_start = names;
  const std::optional<Thread> before = thread == no_thread ? std::nullopt : std::optional(builder.test.threads[thread]);
  for (;;) {
    const size_t known = inferred_.size();
    Operand result = read();
    if (inferred_.size() == known) return result;
    if (before) builder.test.threads[thread] = *before;
    names = at_start;
    depths_.clear();
    in.rewind(start);
  }
}

Operand Reader::with_open_type(size_t offset, Type by_default, const std::function<Expr(Type)>& make_it) {
  if (inferred_.contains(offset)) return {make_it(inferred_.at(offset))};
  return {make_it(by_default), Kind::value, {offset}};
}

void Reader::unify(Operand& a, Operand& b, size_t start) {
  if (!a.open.empty() && !b.open.empty()) {
    // A number too large for an i32 has a wider type by default, and passes that on.
    if (a.expr.type == b.expr.type) return;
    (a.expr.type.size() > b.expr.type.size() ? a : b).open.clear();
  }
  for (const size_t offset : a.open) inferred_.emplace(offset, b.expr.type);
  for (const size_t offset : b.open) inferred_.emplace(offset, a.expr.type);
  if (a.open.empty() && b.open.empty() && spelling_of(a.expr.type) != spelling_of(b.expr.type)) {
    in.fail_at(start, "this mixes {} and {}; convert one with 'as'", spelling_of(a.expr.type),
               spelling_of(b.expr.type));
  }
}

Expr Reader::as_type(Operand operand, Type type, size_t start) {
  operand = scalar(std::move(operand), start);
  Operand wanted{constant(0, type)};
  unify(wanted, operand, start);
  return converted(std::move(operand.expr), type);
}

Operand Reader::scalar(Operand operand, size_t start) const {
  if (operand.kind == Kind::order) {
    in.fail_at(start, "an Ordering can only be passed to a function, or be given a name");
  }
  if (operand.kind == Kind::address_of_local) {
    in.fail_at(start, "a reference to a local can only be passed to a function");
  }
  if (operand.is_option) in.fail_at(start, "this is an Option or a Result; use is_ok(), unwrap() or match");
  const auto* address = operand.is_in_memory() ? operand.expr.operands[0].as<AddressOf>() : nullptr;
  if (address && builder.test.locations[address->location].is_atomic &&
      in.text_since(start).find('*') == std::string_view::npos) {
    in.fail_at(start, "{0} is an atomic; write {0}.load(…) or {0}.store(…)",
               builder.test.locations[address->location].name);
  }
  return {valued(in, std::move(operand.expr), start), Kind::value, std::move(operand.open)};
}

void Reader::sequence(Expr& first, const Expr& later, Steps& steps) {
  bool reads_what_changes = false;
  for_each_node(later, [&](const Expr& changing) {
    const int reg = assigned_register(changing);
    if (reg < 0) return;
    for_each_node(first, [&](const Expr& part) { reads_what_changes |= part.as<Get>() && part.as<Get>()->reg == reg; });
  });
  const bool can_tell =
      reads_what_changes || (has_effect(first) && !constant_in(later) && (has_effect(later) || first.as<Sequence>()));
  if (can_tell && thread != no_thread) first = keep(std::move(first), steps);
}

Operand Reader::variable_like(const Operand& value, size_t offset, const std::string& name) {
  Operand variable{get(register_for(name, value.expr.type)), Kind::place, value.open, value.is_option};
  if (!value.is_option) return variable;
  // A None does not tell what a later Some will hold.
  const Operand unknown = with_open_type(offset, int_type, [](Type type) { return constant(0, type); });
  variable.payload = {variable_like(value.payload.empty() ? unknown : value.payload[0], offset)};
  return variable;
}

Operand Reader::variable_of(const WrittenType& type, size_t offset, const std::string& name) {
  const Operand zero{constant(0, type.type.is_void() ? int_type : type.type)};
  if (type.kind != WrittenType::Kind::option) return variable_like(zero, offset, name);
  return variable_like({constant(0, bool_type), Kind::value, {}, true, {zero}}, offset, name);
}

/// A name in the condition means the thread's last `let` of it in the outermost block that has one. Those in blocks
/// side by side share a register.
int Reader::register_for(const std::string& name, Type type) {
  if (name.empty() || is_in_function() || thread == no_thread) return temporary(type);
  if (const std::optional<int> known = builder.find_register(thread, name); known && depths_.contains(*known)) {
    if (!names.contains(name) && local(*known).type == type) {
      depths_[*known] = std::min(depths_[*known], depth_);
      return *known;
    }
    if (depth_ > depths_[*known]) return temporary(type);
    local(*known).name = fmt::format("{}{}", *known, name);
    local(*known).number = Register::hidden;
  }
  const int index = builder.reg(thread, name, 0);
  local(index).type = type;
  depths_[index] = depth_;
  return index;
}

Expr Reader::assign(Operand place, Operand value, size_t start) {
  if (place.kind != Kind::place) in.fail_at(start, "only a variable, a static mut or '*pointer' can be assigned");
  if (place.is_option != value.is_option) in.fail_at(start, "only one side of this is an Option or a Result");
  Steps steps;
  if (place.is_option) {
    steps.add(set(place.expr.as<Get>()->reg, std::move(value.expr)));
    if (!value.payload.empty()) steps.add(assign(place.payload[0], value.payload[0], start));
    return steps.yield({});
  }
  value = scalar(std::move(value), start);
  place = scalar(std::move(place), start);
  unify(place, value, start);
  Expr& target = place.expr;
  if (const auto* local = target.as<Get>()) return converted(set(local->reg, std::move(value.expr)), void_type);
  sequence(value.expr, target.operands[0], steps);
  Expr store = make(Store{{Tag::plain}}, target.type, std::move(target.operands[0]),
                    converted(std::move(value.expr), target.type));
  store.line = target.line;
  steps.add(std::move(store));
  return steps.yield({});
}

Expr Reader::bind(const std::string& name, Operand value, size_t offset) {
  if (value.kind == Kind::order || value.kind == Kind::address_of_local) {
    names[name] = std::move(value);
    return {};
  }
  if (value.expr.type.is_void()) return std::move(value.expr);
  const Operand variable = variable_like(value, offset, name);
  names[name] = variable;
  return assign(variable, std::move(value), offset);
}

Expr Reader::add_branch(Result& result, Operand value) {
  if (value.expr.type.is_void()) return std::move(value.expr);
  if (!result.variable) result.variable = variable_like(value, result.offset);
  return assign(*result.variable, std::move(value), result.offset);
}

Operand Reader::finish_result(const Result& result, Expr statement) {
  if (!result.variable) return {std::move(statement)};
  Operand value = *result.variable;
  value.expr = Steps{{std::move(statement)}}.yield(std::move(value.expr));
  value.kind = Kind::value;
  return value;
}

}  // namespace weakspot::lang::rust
