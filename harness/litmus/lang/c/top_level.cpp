// Reads what stands outside the threads in C and C++: constants, globals and functions, and the threads' own heads.
#include "harness/litmus/lang/c/c.h"
#include "harness/litmus/lang/c/scope.h"
#include "harness/litmus/lang/reader/main_function.h"

namespace weakspot::lang::c {
namespace {

Literal read_constant(TestBuilder& builder, bool whole) {
  const size_t start = builder.in.offset();
  Scope outside(builder, Scope::no_thread);
  const auto value = constant_in(value_of(outside, whole ? read_operand(outside) : read_unary(outside), start));
  if (!value) builder.in.fail_at(start, "this must be a constant");
  return *value;
}

/// Whether the parenthesis that comes next opens parameters, and not a global's value.
bool sees_parameters(Scanner ahead) {
  ahead.set_syntax(in_code);
  return ahead.accept("(") && (ahead.sees(")") || accept_specifiers(ahead));
}

/// A function that is only declared is passed over.
void skip_function(TestBuilder& builder, const std::string& name, size_t start) {
  Scanner& in = builder.in;
  in.set_syntax(in_code);
  in.expect("(");
  skip_past(in, ")");
  in.accept("noexcept");
  if (!in.accept(";")) {
    in.expect("{");
    skip_past(in, "}");
    builder.define(name, {Definition::Kind::function, start, start + in.text_since(start).size()}, start);
  }
  in.set_syntax({});
}

bool accept_definition(TestBuilder& builder, bool in_braces) {
  Scanner& in = builder.in;
  const size_t start = in.offset();
  if (builder.accept_directive() || in.accept(";") || in.accept_all({"using", "namespace", "std", ";"})) return true;
  if (in_braces && !in.sees("static") && !in.sees("constexpr") && !in.sees("alignas")) return false;
  for (const std::string_view keyword : {"typedef", "using", "struct", "class", "template", "enum"}) {
    if (!in.sees(keyword)) continue;
    in.fail_at(start, "'{}' is not supported; {}", keyword,
               keyword == "struct" || keyword == "class" ? "make each member a global, or an array of its own"
               : keyword == "enum"                       ? "write each value as a constant, or with #define"
                                                         : "write the type out");
  }
  const std::optional<Specifiers> specifiers = accept_specifiers(in);
  if (!specifiers) return false;
  const size_t of_declarator = in.offset();
  const Declared declared = read_stars(in, specifiers->declared.value_or(Declared()));
  const std::string name = in.name("the name of a global, a constant or a function");
  if (sees_parameters(in) && (is_thread_name(name) || name == "main")) {
    in.rewind(start);
    return false;
  }
  if (sees_parameters(in)) {
    skip_function(builder, name, start);
    return true;
  }
  if (!specifiers->declared ||
      (specifiers->is_const && !declared.type.is_pointer() && !declared.is_atomic() && !in.sees("["))) {
    skip_past(in, ";");
    builder.define(name, {Definition::Kind::constant, start, start + in.text_since(start).size()}, of_declarator);
    return true;
  }
  in.rewind(of_declarator);
  read_globals(builder, *specifiers->declared);
  if (!in_braces || !in.sees("}")) in.expect(";");
  return true;
}

/// A parameter is the location with its name, or its address.
void read_parameter(Scope& scope) {
  Scanner& in = scope.in;
  const size_t start = in.offset();
  auto declared = read_type(in);
  if (!declared) in.expected("a parameter with a supported type, such as 'atomic_int* x'");
  const bool is_reference = in.accept("&");
  const std::string name = in.name("the name of a location");
  if (in.accept("[")) {
    if (!in.accept("]")) scope.builder.read_length(scope.builder.location(name));
    declared->type = declared->type.pointer();
  }
  if (!is_reference && !declared->type.is_pointer()) {
    in.fail_at(start, "a parameter points to a location: write '*{0}', or in C++ '&{0}'", name);
  }
  if (is_reference && declared->type.is_void()) in.fail_at(start, "'{}' cannot be void", name);
  Expr address = scope.parameter(name, is_reference ? *declared : declared->pointee());
  scope.names[name] = is_reference ? place_at(std::move(address), declared->is_atomic()) : Operand{std::move(address)};
}

void read_thread(TestBuilder& builder, size_t& threads) {
  Scanner& in = builder.in;
  Scope scope(builder, Scope::add_thread(builder, threads));
  const size_t start = in.offset();
  if (const auto specifiers = accept_specifiers(in)) read_stars(in, {});
  in.expect(fmt::format("P{}", scope.thread));
  in.expect("(");
  if (in.sees_all({"void", ")"})) in.accept("void");
  while (!in.accept(")")) {
    read_parameter(scope);
    if (!in.sees(")")) in.expect(",");
  }
  in.set_syntax(in_code);
  scope.finish(read_block(scope), start);
  in.set_syntax({});
}

/// `int main()`, with std::thread or with CppMem's `{{{ a ||| b }}}`.
class MainReader {
 public:
  MainReader(TestBuilder& builder, size_t& threads)
      : builder_(builder), in_(builder.in), threads_(threads), main_(builder) {}

  void read() {
    in_.expect("(");
    skip_past(in_, ")");
    in_.expect("{");
    while (!in_.accept("}")) read_one();
    in_.set_syntax({});
  }

 private:
  void read_one() {
    const size_t start = in_.offset();
    if (in_.accept_all({"return", "0", ";"}) || accept_definition(builder_, false)) return;
    in_.set_syntax(in_code);
    if (in_.accept_all({"{", "{", "{"})) return read_parallel_blocks();
    accept_std(in_);
    const std::string name = in_.name("a declaration, a std::thread, a join or an assert");
    if (name == "thread" || name == "jthread") {
      do {
        read_std_thread(start);
      } while (in_.accept(","));
    } else if (name == "assert") {
      Scope outside(builder_, Scope::no_thread);
      main_.add_assert(value_of(outside, read_unary(outside), start), start);
    } else if (!in_.accept_all({".", "join", "(", ")"}) || !main_.join(name)) {
      in_.fail_at(start,
                  "main can only declare locations with their first values, start threads, join them, and then assert");
    }
    in_.expect(";");
    in_.set_syntax({});
  }

  void read_parallel_blocks() {
    do {
      const size_t start = in_.offset();
      Scope scope(builder_, main_.start_thread("", threads_, start));
      scope.finish(read_statement(scope), start);
    } while (in_.accept("|||"));
    if (!in_.accept_all({"}", "}", "}"})) in_.expected("'|||' or '}}}'");
    main_.join_all();
  }

  void read_std_thread(size_t start) {
    Scope scope(builder_, main_.start_thread(in_.name("a name for the thread"), threads_, start));
    const std::string_view closing = in_.accept("{") ? "}" : ")";
    if (closing == ")") in_.expect("(");
    Expr body;
    if (in_.accept("[")) {
      skip_past(in_, "]");
      in_.accept_all({"(", ")"});
      body = read_block(scope);
    } else {
      body = read_thread_function(scope);
    }
    in_.expect(closing);
    scope.finish(std::move(body), start);
  }

  Expr read_thread_function(Scope& scope) {
    const size_t start = in_.offset();
    const std::string name = in_.name("a function or a lambda");
    const auto found = builder_.definitions.find(name);
    if (found == builder_.definitions.end() || found->second.kind != Definition::Kind::function) {
      in_.fail_at(start, "there is no function '{}'", name);
    }
    std::vector<Operand> arguments;
    while (in_.accept(",")) {
      const bool is_reference = in_.accept_all({"std", "::", "ref"}) || in_.sees_all({"ref", "("});
      in_.accept("ref");
      const size_t of_argument = in_.offset();
      arguments.push_back(read_operand(scope));
      if (!is_reference && !constant_in(arguments.back().expr)) {
        in_.fail_at(of_argument, "a thread's argument must be a constant, an address or a std::ref");
      }
    }
    return inline_call(scope, name, std::move(arguments), start);
  }

  TestBuilder& builder_;
  Scanner& in_;
  size_t& threads_;
  MainFunction main_;
};

}  // namespace

const SourceSyntax syntax{accept_definition, read_constant, [](std::string_view name) {
                            return limit_named(name).has_value() || (name.ends_with("_C") && name.find("INT") <= 1);
                          }};

void read_threads(TestBuilder& builder) {
  Scanner& in = builder.in;
  size_t threads = 0;
  for (;;) {
    if (accept_definition(builder, false)) continue;
    if (in.sees("{") && !builder.has_initial_state && threads == 0) {
      read_initial_state(builder);
    } else if (in.accept_all({"int", "main"})) {
      MainReader(builder, threads).read();
    } else if (in.peek_name().starts_with('P') || sees_type(in) || in.sees("static")) {
      read_thread(builder, threads);
    } else {
      return builder.close_threads(threads);
    }
  }
}

}  // namespace weakspot::lang::c
