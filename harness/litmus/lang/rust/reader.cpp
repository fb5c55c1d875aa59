// The types and the variables of Rust's reader.
#include "harness/litmus/lang/rust/reader.h"

#include <algorithm>

namespace weakspot::lang::rust {
namespace {

using Kind = Operand::Kind;

bool assigns_what_is_read(const Expr& assigning, const Expr& reading) {
  bool found = false;
  for_each_node(assigning, [&](const Expr& changing) {
    const int reg = assigned_register(changing);
    if (reg < 0) return;
    for_each_node(reading, [&](const Expr& part) { found |= part.as<Get>() && part.as<Get>()->reg == reg; });
  });
  return found;
}

// The parts of an Option or a Result have open types of their own, at offsets that no text has.
size_t offset_of_payload(size_t offset) { return offset + max_source_bytes; }
size_t offset_of_error(size_t offset) { return offset + 2 * max_source_bytes; }

}  // namespace

bool has_effect(const Expr& tree) {
  return is_access(tree) || tree.as<Fence>() || tree.as<Leave>() || tree.as<Exit>() || tree.as<Loop>() ||
         assigned_register(tree) >= 0 || std::ranges::any_of(tree.operands, has_effect);
}

Operand Reader::with_open_type(size_t offset, Type by_default, const std::function<Expr(Type)>& make_it) {
  if (const std::optional<Type> type = inference_.type_at(offset)) return {make_it(*type)};
  return {make_it(by_default), Kind::value, {offset}};
}

void Reader::unify(Operand& a, Operand& b, size_t start) {
  if (!a.open.empty() && !b.open.empty()) {
    // A number too large for an i32 has a wider type by default, and passes that on.
    if (a.expr.type.size() > b.expr.type.size()) inference_.suggest(b.open, a.expr.type);
    if (a.expr.type.size() < b.expr.type.size()) inference_.suggest(a.open, b.expr.type);
    return;
  }
  inference_.learn(a.open, b.expr.type);
  inference_.learn(b.open, a.expr.type);
  if (a.open.empty() && b.open.empty() && !a.expr.type.is_stored_like(b.expr.type)) {
    in.fail_at(start, "this mixes {} and {}; convert one with 'as'", spelling_of(a.expr.type),
               spelling_of(b.expr.type));
  }
}

Expr Reader::as_type(Operand operand, Type type, size_t start) {
  operand = scalar(coerced(std::move(operand), type, start), start);
  Operand wanted{constant(0, type)};
  unify(wanted, operand, start);
  return converted(std::move(operand.expr), type);
}

Operand Reader::coerced(Operand operand, Type type, size_t start) {
  const auto refers_to_reference = [&] {
    const Type own = operand.expr.type;
    return operand.is_alias() ? is_reference(own) && own.stars >= type.stars
                              : is_reference(own) && is_reference(own.pointee()) && own.stars > type.stars;
  };
  while (is_reference(type) && refers_to_reference()) operand = dereference(std::move(operand), start);
  return operand;
}

Operand Reader::copied(Operand operand, size_t start) const {
  if (operand.is_in_memory()) return scalar(std::move(operand), start);
  if (operand.kind == Kind::place) operand.kind = Kind::value;
  return operand;
}

Operand Reader::scalar(Operand operand, size_t start) const {
  if (operand.kind == Kind::order) {
    in.fail_at(start, "an Ordering can only be passed to a function, or be given a name");
  }
  if (operand.is_alias()) {
    in.fail_at(start, "a reference to a local can only be passed to a function");
  }
  if (operand.is_option) in.fail_at(start, "this is an Option or a Result; use is_ok(), unwrap() or match");
  if (operand.is_compound_place()) {
    const Expr& address = operand.expr.operands[0];
    const std::string name =
        address.as<AddressOf>() ? builder.test.locations[address.as<AddressOf>()->location].name : "x";
    if (address.type.pointee().has(Qualifier::array)) in.fail_at(start, "{0} is an array; write {0}[i] or &{0}", name);
    in.fail_at(start, "{0} is an atomic or a cell; write {0}.load(…), {0}.store(…) or {0}.get()", name);
  }
  return {valued(in, std::move(operand.expr), start), Kind::value, std::move(operand.open)};
}

void Reader::sequence(Expr& first, const Expr& later, Steps& steps) {
  const bool can_tell = assigns_what_is_read(later, first) || assigns_what_is_read(first, later) ||
                        (has_effect(first) && !constant_in(later) && (has_effect(later) || first.as<Sequence>()));
  if (can_tell && thread != no_thread) first = keep(std::move(first), steps);
}

Operand Reader::kept(Operand operand, Steps& steps) {
  operand = copied(std::move(operand), in.offset());
  operand.expr = keep(std::move(operand.expr), steps);
  if (operand.kind == Kind::address_of_local) operand.kind = Kind::address_of_value;
  for (std::vector<Operand>* part : {&operand.payload, &operand.error}) {
    if (!part->empty() && part->front().kind == Kind::place) part->front() = kept(part->front(), steps);
  }
  return operand;
}

Operand Reader::zero_of(Type type, size_t offset) {
  if (type.bytes != 0) return {constant(0, type.unqualified())};
  return with_open_type(offset, type.is_pointer() ? int_type.pointer() : int_type, [&](Type it) {
    return constant(0, type.is_pointer() && !is_reference(type) ? it.without(Qualifier::twin) : it);
  });
}

Operand Reader::variable_like(const Operand& value, size_t offset, const std::string& name) {
  Operand variable{get(register_for(name, value.expr.type)), Kind::place, value.open, value.is_option, value.is_result};
  // A None does not tell what a later Some will hold.
  const auto part_like = [&](const std::vector<Operand>& part, size_t at) {
    return variable_like(part.empty() ? zero_of(void_type, at) : part[0], at);
  };
  if (value.is_option) variable.payload = {part_like(value.payload, offset_of_payload(offset))};
  if (value.is_result) variable.error = {part_like(value.error, offset_of_error(offset))};
  return variable;
}

Operand Reader::variable_of(const WrittenType& type, size_t offset, const std::string& name) {
  if (is_compound(type.type)) in.fail_at(offset, "an atomic, a cell or an array can only be passed by reference");
  if (type.kind < WrittenType::Kind::option) return variable_like(zero_of(type.type, offset), offset, name);
  return variable_like({.expr = constant(0, bool_type),
                        .is_option = true,
                        .is_result = type.kind == WrittenType::Kind::result,
                        .payload = {zero_of(type.type, offset_of_payload(offset))},
                        .error = {zero_of(type.error, offset_of_error(offset))}},
                       offset, name);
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
  if (place.is_option != value.is_option || place.is_result != value.is_result) {
    in.fail_at(start, "only one side of this is {}",
               place.is_option != value.is_option ? "an Option or a Result" : "a Result");
  }
  Steps steps;
  if (place.is_option) {
    steps.add(set(place.expr.as<Get>()->reg, std::move(value.expr)));
    if (!value.payload.empty()) steps.add(assign(place.payload[0], value.payload[0], start));
    if (!value.error.empty()) steps.add(assign(place.error[0], value.error[0], start));
    return steps.yield({});
  }
  value = scalar(coerced(std::move(value), place.expr.type, start), start);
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
  if (value.kind == Kind::order || value.is_alias()) {
    Steps steps;
    names[name] = value.kind == Kind::address_of_value ? kept(std::move(value), steps) : std::move(value);
    return steps.yield({});
  }
  if (value.expr.type.is_void()) {
    names[name] = {};
    return std::move(value.expr);
  }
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
  for (Operand& part : value.payload) part.kind = Kind::value;
  for (Operand& part : value.error) part.kind = Kind::value;
  return value;
}

}  // namespace weakspot::lang::rust
