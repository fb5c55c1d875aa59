// Reads the declarations of locals and constants, and the parameters of the functions that are inlined.
#include <algorithm>
#include <utility>

#include "harness/litmus/lang/c/scope.h"

namespace weakspot::lang::c {
namespace {

using Kind = Operand::Kind;

struct Declarator {
  std::optional<Declared> declared;
  bool is_reference = false;
  size_t start = 0;  ///< of its name
  std::string name;
};

Declarator read_declarator(Scanner& in, const Specifiers& specifiers, std::string_view wanted) {
  Declarator it;
  const Declared with_stars = read_stars(in, specifiers.declared.value_or(Declared()));
  if (specifiers.declared) it.declared = with_stars;
  it.is_reference = in.accept("&");
  it.start = in.offset();
  it.name = in.name(wanted);
  return it;
}

/// After `=`, in braces, or in parentheses.
std::optional<Operand> accept_initializer(Scope& scope) {
  Scanner& in = scope.in;
  if (in.accept("=") && !in.sees("{")) return read_operand(scope);
  const std::string_view closing = in.accept("{") ? "}" : in.accept("(") ? ")" : "";
  if (closing.empty()) return std::nullopt;
  Operand value = in.sees("}") ? Operand{constant(0, int_type)} : read_operand(scope);
  in.expect(closing);
  return value;
}

/// All of a thread's own locals with one name are one register, which the condition can observe.
int declare_local(Scope& scope, const Declarator& it, Type type) {
  type.is_volatile &= type.is_pointer();
  if (type.is_void()) scope.in.fail_at(it.start, "'{}' cannot be void", it.name);
  if (scope.is_in_function()) {
    const int index = scope.temporary(type);
    scope.names[it.name] = {scope.get(index), Kind::place};
    return index;
  }
  if (scope.names.contains(it.name) || std::ranges::count(scope.visible, it.name) > 0) {
    scope.in.fail_at(it.start, "'{}' is already declared; choose another name", it.name);
  }
  const int index = scope.builder.reg(scope.thread, it.name, 0);
  if (!scope.declared.insert(index).second && scope.local(index).type != type) {
    scope.in.fail_at(it.start, "'{}' was declared or used before with another type; choose another name", it.name);
  }
  scope.local(index).type = type;
  scope.visible.push_back(it.name);
  return index;
}

Type type_of(const Declarator& it, const std::optional<Operand>& given) {
  return it.declared ? it.declared->type : given.value().type_in_cpp.value_or(given.value().expr.type);
}

/// A reference to an integer does, if it is given an atomic or an integer of another type.
bool refers_to_a_copy(const Declarator& it, const Operand& given) {
  if (!it.declared || it.declared->is_atomic() || given.kind != Kind::place) return false;
  Type type = it.declared->type;
  type.is_volatile = given.expr.type.is_volatile;
  return type != given.expr.type || tags_of(given.expr).has(Tag::atomic);
}

/// Whether the name can stand for `given` itself, and needs no register. Any step that that takes goes to `steps`.
bool bind_directly(Scope& scope, const Declarator& it, Operand given, Steps& steps) {
  if (it.is_reference && refers_to_a_copy(it, given)) return false;
  if (it.is_reference && given.is_in_memory()) {
    const bool is_atomic = it.declared ? it.declared->is_atomic() : tags_of(given.expr).has(Tag::atomic);
    given = place_at(scope.keep(std::move(given.expr.operands[0]), steps), is_atomic);
  } else if (given.kind != Kind::order && given.kind != Kind::address_of_local &&
             !(it.is_reference && given.kind == Kind::place)) {
    return false;
  }
  scope.names[it.name] = std::move(given);
  return true;
}

void read_local(Scope& scope, const Specifiers& specifiers, Steps& steps) {
  Scanner& in = scope.in;
  const Declarator it = read_declarator(in, specifiers, "the name of a local");
  if (in.sees("[")) in.fail_at(it.start, "local arrays are not supported; declare '{}' as a global", it.name);
  if (in.sees(":")) in.fail_at(it.start, "a 'for' over a range is not supported; count with an index");
  if (specifiers.is_static && !specifiers.is_const) {
    in.fail_at(it.start, "a static local is not supported; declare '{}' as a global", it.name);
  }
  const size_t start = in.offset();
  std::optional<Operand> given = accept_initializer(scope);
  if (given && bind_directly(scope, it, *given, steps)) return;
  if (!given && (!it.declared || it.is_reference)) in.fail_at(it.start, "'{}' needs a value here", it.name);
  const int index = declare_local(scope, it, type_of(it, given));
  if (given) steps.add(scope.set(index, valued(in, value_of(scope, std::move(*given), start), start)));
}

void read_parameters(Scope& scope, std::vector<Operand>& arguments, Steps& steps, const std::function<void()>& refuse) {
  Scanner& in = scope.in;
  in.expect("(");
  if (in.sees_all({"void", ")"})) in.accept("void");
  size_t count = 0;
  for (; !in.accept(")"); ++count) {
    if (count > 0) in.expect(",");
    if (count == arguments.size()) refuse();
    const std::optional<Specifiers> specifiers = accept_specifiers(in);
    if (!specifiers) in.expected("a parameter with a supported type");
    Declarator it = read_declarator(in, *specifiers, "the name of a parameter");
    if (in.accept("[")) {
      skip_past(in, "]");
      if (it.declared) it.declared->type = it.declared->type.pointer();
    }
    Operand& given = arguments[count];
    if (bind_directly(scope, it, given, steps)) continue;
    const int index = declare_local(scope, it, type_of(it, given));
    steps.add(scope.set(index, valued(in, std::move(given.expr), it.start)));
  }
  if (count != arguments.size()) refuse();
}

}  // namespace

std::optional<Specifiers> accept_specifiers(Scanner& in) {
  const size_t start = in.offset();
  Specifiers it;
  for (bool has_type = false;;) {
    if (in.accept("alignas") || in.accept("_Alignas") || in.accept("__attribute__")) {
      in.expect("(");
      skip_past(in, ")");
    } else if (in.accept("static")) {
      it.is_static = true;
    } else if (in.accept("const") || in.accept("constexpr")) {
      it.is_const = true;
    } else if (in.accept("inline") || in.accept("extern") || in.accept("register")) {
      continue;
    } else if (has_type) {
      return it;
    } else if ((it.declared = read_base_type(in))) {
      it.is_const |= it.declared->is_const;
      has_type = true;
    } else if (!in.sees_all({"memory_order", "::"}) && !in.sees_all({"std", "::", "memory_order", "::"}) &&
               (in.accept("auto") || in.accept("memory_order") || in.accept_all({"std", "::", "memory_order"}))) {
      has_type = true;
    } else if (in.offset() == start) {
      return std::nullopt;
    } else {
      in.expected("an integer type, bool, an atomic of those, or a pointer");
    }
  }
}

Expr read_locals(Scope& scope, const Specifiers& specifiers) {
  Steps steps;
  do {
    read_local(scope, specifiers, steps);
  } while (scope.in.accept(","));
  return {Sequence{}, void_type, std::move(steps.all)};
}

Operand read_defined_constant(Scope& scope) {
  Scanner& in = scope.in;
  const Declarator it = read_declarator(in, accept_specifiers(in).value(), "the name of a constant");
  std::optional<Operand> given = accept_initializer(scope);
  if (given && given->kind == Kind::order) return *given;
  if (!given || !constant_in(given->expr)) in.fail_at(it.start, "'{}' needs a constant value", it.name);
  if (in.sees(",")) in.fail_at(in.offset(), "give each constant a declaration of its own");
  return {it.declared ? converted(std::move(given->expr), it.declared->type) : std::move(given->expr)};
}

Expr inline_call(Scope& scope, const std::string& name, std::vector<Operand> arguments, size_t start) {
  Scanner& in = scope.in;
  const Scope::Call call(scope, name, start);
  const Declarator function = read_declarator(in, accept_specifiers(in).value(), "the name of a function");
  if (!function.declared || function.is_reference) {
    in.fail_at(function.start, "a function must return void, an integer, bool or a pointer");
  }
  const Scope::Return returns{scope.new_block(), function.declared->type.is_void()
                                                     ? std::nullopt
                                                     : std::optional(scope.temporary(function.declared->type))};
  auto names = std::exchange(scope.names, {});
  const auto outer = std::pair(std::exchange(scope.returns, returns), std::exchange(scope.loops, 0));

  Steps steps;
  read_parameters(scope, arguments, steps, [&] {
    in.fail_at(start, "'{}' does not take {} argument{}", name, arguments.size(), arguments.size() == 1 ? "" : "s");
  });
  in.accept("noexcept");
  Expr body = scope.inlined(std::move(steps.all), read_block(scope), returns.block, start);

  scope.names = std::move(names);
  std::tie(scope.returns, scope.loops) = outer;
  return returns.value ? Steps{{std::move(body)}}.yield(scope.get(*returns.value)) : body;
}

}  // namespace weakspot::lang::c
