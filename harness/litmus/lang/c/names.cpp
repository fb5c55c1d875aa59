// What a name stands for in C and C++.
#include <algorithm>

#include "harness/base/text/strings.h"
#include "harness/litmus/lang/c/scope.h"

namespace weakspot::lang::c {
namespace {

using Kind = Operand::Kind;

/// As an int, if it is narrower.
Expr promoted_limit(Type type, bool is_most) { return converted(limit_of(type, is_most), common_type(type, type)); }

/// The thread's own, unless it is out of scope and a global has its name.
std::optional<int> local_named(const Scope& scope, const std::string& name) {
  if (scope.thread == Scope::no_thread || scope.is_in_function()) return std::nullopt;
  const std::optional<int> location = scope.builder.find_location(name);
  const bool is_hidden =
      location && scope.builder.globals.contains(*location) && std::ranges::count(scope.visible, name) == 0;
  const bool is_observed =
      is_hidden && scope.in.rest().find(fmt::format("{}:{}", scope.thread, name)) != std::string_view::npos;
  return is_hidden && !is_observed ? std::nullopt : scope.builder.find_register(scope.thread, name);
}

Operand global(const Location& location, int index) {
  Expr address = make(AddressOf{index}, location.type.pointer());
  if (location.is_array) return {std::move(address), location.is_atomic ? Kind::atomic_array : Kind::value};
  return place_at(std::move(address), location.is_atomic);
}

Operand read_call_of(Scope& scope, const std::string& name, size_t start) {
  std::vector<Operand> arguments;
  scope.in.expect("(");
  while (!scope.in.accept(")")) {
    if (!arguments.empty()) scope.in.expect(",");
    arguments.push_back(read_operand(scope));
  }
  return {inline_call(scope, name, std::move(arguments), start)};
}

Operand read_defined(Scope& scope, const std::string& name, Definition& definition, const Position& start) {
  Scanner& in = scope.in;
  definition.is_used = true;
  if (definition.kind == Definition::Kind::function) return read_call_of(scope, name, start.offset);
  if (definition.kind == Definition::Kind::macro_with_parameters) {
    in.fail_at(start.offset, "a macro with parameters is not supported; write '{}' as a function", name);
  }
  const Scanner::Nesting nesting(in);
  const Scanner::Detour detour(in, definition.start, definition.end, in_code);
  if (definition.kind == Definition::Kind::constant) {
    Scope outside(scope.builder, Scope::no_thread);
    return read_defined_constant(outside);
  }
  Operand operand = read_unary(scope);
  if (!in.at_end()) in.fail_at(in.offset(), "put parentheses around the whole value of '{}'", name);
  for_each_node(operand.expr, [](Expr& part) { part.line = 0; });  // it counts as being where it is used
  return {start.mark(std::move(operand.expr)), operand.kind};
}

std::optional<Expr> accept_numeric_limit(Scanner& in) {
  if (!in.accept_all({"numeric_limits", "<"})) return std::nullopt;
  const std::optional<Declared> declared = read_base_type(in);
  if (!declared || declared->type.is_void()) in.expected("an integer type");
  const bool is_most = in.accept_all({">", "::", "max", "(", ")"});
  if (!is_most && !in.accept_all({">", "::", "min", "(", ")"})) in.expected("'>::max()' or '>::min()'");
  return promoted_limit(declared->type, is_most);
}

[[noreturn]] void refuse_name(const Scope& scope, const std::string& name, size_t start) {
  const Scanner& in = scope.in;
  const TestBuilder& builder = scope.builder;
  if (!in.peek_name().empty() || in.sees("<")) in.fail_at(start, "the type '{}' is not supported", name);
  if (builder.find_location(name)) {
    in.fail_at(
        start,
        "'{0}' is a parameter of another thread; make it one here too, or declare it as a global: 'atomic_int {0};'",
        name);
  }
  std::vector<std::string> known = scope.visible;
  for (const auto& entry : scope.names) known.push_back(entry.first);
  for (const auto& entry : builder.definitions) known.push_back(entry.first);
  for (const int index : builder.globals) known.push_back(builder.test.locations[index].name);
  const std::string near = suggestion(name, known);
  in.fail_at(
      start, "'{}' is not declared{}", name,
      near.empty() ? fmt::format("; for a shared location, write 'atomic_int {};' before the threads", name) : near);
}

}  // namespace

Operand read_name(Scope& scope) {
  Scanner& in = scope.in;
  TestBuilder& builder = scope.builder;
  const Position start(in);
  accept_std(in);
  in.accept_all({"this_thread", "::"});
  const size_t of_name = in.offset();
  if (const std::optional<Tag> order = accept_order(in)) {
    return {constant(static_cast<Value>(*order), int_type), Kind::order};
  }
  if (std::optional<Expr> limit = accept_numeric_limit(in)) return {std::move(*limit)};
  const std::string name = in.name("an expression");
  const auto defined = builder.definitions.find(name);
  if (in.sees("(") && defined == builder.definitions.end()) {
    in.rewind(of_name);
    return {read_library_call(scope)};
  }
  if (const auto found = scope.names.find(name); found != scope.names.end()) {
    return {found->second.is_in_memory() ? start.mark(found->second.expr) : found->second.expr, found->second.kind};
  }
  if (const std::optional<int> local = local_named(scope, name)) {
    scope.declared.insert(*local);
    return {scope.get(*local), Kind::place};
  }
  if (defined != builder.definitions.end()) return read_defined(scope, name, defined->second, start);
  if (const std::optional<int> index = builder.find_location(name); index && builder.globals.contains(*index)) {
    Operand found = global(builder.test.locations[*index], *index);
    return {start.mark(std::move(found.expr)), found.kind};
  }
  if (std::optional<Expr> limit = limit_named(name)) return {std::move(*limit)};
  refuse_name(scope, name, start.offset);
}

void declare_if_assigned(Scope& scope) {
  const std::string name(scope.in.peek_name());
  if (name.empty() || !scope.in.sees_all({name, "="}) || scope.in.sees_all({name, "=="})) return;
  if (scope.thread == Scope::no_thread || scope.is_in_function() || scope.names.contains(name) ||
      scope.builder.definitions.contains(name)) {
    return;
  }
  // As in herd, it is a local even where a location has its name, if the condition asks for it as one.
  const std::optional<int> location = scope.builder.find_location(name);
  const bool is_observed = scope.in.rest().find(fmt::format("{}:{}", scope.thread, name)) != std::string_view::npos;
  if (!location || !scope.builder.globals.contains(*location) || is_observed) scope.builder.reg(scope.thread, name, 0);
}

std::optional<Expr> limit_named(std::string_view name) {
  if (name == "CHAR_BIT") return constant(8, int_type);
  const bool is_most = name.ends_with("_MAX");
  if ((!is_most && !name.ends_with("_MIN")) || upper(name) != name) return std::nullopt;
  static const std::map<std::string, std::string> of_limits_h{{"char", "char"},
                                                              {"schar", "char"},
                                                              {"uchar", "unsigned char"},
                                                              {"shrt", "short"},
                                                              {"ushrt", "unsigned short"},
                                                              {"int", "int"},
                                                              {"uint", "unsigned"},
                                                              {"long", "long"},
                                                              {"ulong", "unsigned long"},
                                                              {"llong", "long"},
                                                              {"ullong", "unsigned long"}};
  const std::string stem = lower(name.substr(0, name.size() - 4));
  const Source type_name{"", of_limits_h.contains(stem) ? of_limits_h.at(stem) : stem + "_t"};
  Scanner in(type_name);
  const std::optional<Declared> declared = read_base_type(in);
  return declared ? std::optional(promoted_limit(declared->type, is_most)) : std::nullopt;
}

}  // namespace weakspot::lang::c
