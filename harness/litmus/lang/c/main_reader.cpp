// Reads `int main()`, with std::thread or with CppMem's `{{{ a ||| b }}}`.
#include "harness/litmus/lang/c/scope.h"
#include "harness/litmus/lang/reader/main_function.h"

namespace weakspot::lang::c {
namespace {

/// What a lambda takes by value.
struct Captures {
  bool copies_the_rest = false;
  std::map<int, bool> is_copied;  ///< for each location that it names
};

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
    for (const auto& [thread, start] : must_be_joined_) {
      if (main_.is_running(thread)) in_.fail_at(start, "this thread is never joined, which ends the program");
    }
    main_.check_copies();
  }

 private:
  void read_one() {
    const size_t start = in_.offset();
    if (in_.accept_all({"return", "0", ";"})) return in_.sees("}") ? void() : in_.expected("the end of main");
    const auto add_variable = [&](const Global& it, const Specifiers& specifiers) { add(it, specifiers); };
    if (accept_declaration(builder_, add_variable)) return;
    in_.set_syntax(in_code);
    if (in_.accept_all({"{", "{", "{"})) return read_parallel_blocks();
    accept_std(in_);
    const std::string name = in_.name("a declaration, a std::thread, a join or an assert");
    if (name == "thread" || name == "jthread") {
      do {
        const int thread = read_std_thread(start);
        if (name == "thread") must_be_joined_[thread] = start;
      } while (in_.accept(","));
    } else if (name == "assert") {
      Scope outside(builder_, Scope::no_thread);
      refuse_disabled_assert(outside, start);
      main_.add_assert(value_of(outside, read_unary(outside), start), start);
    } else if (!in_.accept_all({".", "join", "(", ")"}) || !main_.join(name)) {
      in_.fail_at(start,
                  "main can only declare locations with their first values, start threads, join each once, and then "
                  "assert");
    }
    in_.expect(";");
    in_.set_syntax({});
  }

  /// It is a location like any global, so the two cannot have one name.
  void add(const Global& variable, const Specifiers& specifiers) {
    Location& location = builder_.test.locations[variable.location];
    if (builder_.declared_globals.contains(variable.location) && !specifiers.is_extern) {
      in_.fail_at(variable.offset, "'{}' is already declared; choose another name", location.name);
    }
    if (specifiers.is_static || specifiers.is_extern) return;
    automatic_.push_back(variable.location);
    location.starts_unset = !variable.has_value && !location.type.has(Qualifier::atomic);
  }

  void read_parallel_blocks() {
    std::vector<int> started;
    do {
      const size_t start = in_.offset();
      Scope scope(builder_, started.emplace_back(main_.start_thread("", threads_, start)));
      Expr body = read_statement(scope);
      settle_undeclared_names(scope, body, true);
      scope.finish(std::move(body), start);
    } while (in_.accept("|||"));
    if (!in_.accept_all({"}", "}", "}"})) in_.expected("'|||' or '}}}'");
    for (const int thread : started) main_.join(thread);
  }

  int read_std_thread(size_t start) {
    Scope scope(builder_, main_.start_thread(in_.name("a name for the thread"), threads_, start));
    const std::string_view closing = in_.accept("{") ? "}" : ")";
    if (closing == ")") in_.expect("(");
    Captures captures;
    Expr body;
    if (in_.accept("[")) {
      captures = read_captures();
      in_.accept_all({"(", ")"});
      body = read_block(scope);
    } else {
      body = read_thread_function(scope);
    }
    in_.expect(closing);
    settle_undeclared_names(scope, body, false);
    scope.finish(std::move(body), start);
    for (const int location : automatic_) {
      const bool is_named = captures.is_copied.contains(location);
      if (is_named ? !captures.is_copied[location] : !captures.copies_the_rest) continue;
      main_.note_copy(location, is_named ? std::nullopt : std::optional(scope.thread), start);
    }
    return scope.thread;
  }

  Captures read_captures() {
    Captures captures;
    while (!in_.accept("]")) {
      const bool is_reference = in_.accept("&");
      if (const std::string_view name = in_.peek_name(); !name.empty()) {
        if (const std::optional<int> location = builder_.find_location(in_.name())) {
          captures.is_copied[*location] = !is_reference;
        }
      } else if (!is_reference) {
        in_.expect("=");
        captures.copies_the_rest = true;
      }
      if (!in_.sees("]") && !in_.accept(",")) in_.fail_at(in_.offset(), "a capture can only be a name, '&' or '='");
    }
    return captures;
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
      const bool is_reference =
          in_.accept_all({"std", "::", "ref"}) || (in_.sees_all({"ref", "("}) && in_.accept("ref"));
      const size_t of_argument = in_.offset();
      const Operand& given = arguments.emplace_back(read_operand(scope));
      // main evaluates them, and not the thread.
      if (!constant_in(is_reference && given.is_in_memory() ? given.expr.operands[0] : given.expr)) {
        in_.fail_at(of_argument, "a thread's argument must be a constant, an address, or a std::ref to a fixed place");
      }
    }
    return discarded(scope, {inline_call(scope, name, std::move(arguments), start)}, start);
  }

  TestBuilder& builder_;
  Scanner& in_;
  size_t& threads_;
  MainFunction main_;
  std::vector<int> automatic_;            ///< main's own variables, as locations
  std::map<int, size_t> must_be_joined_;  ///< each std::thread, and where it starts
};

}  // namespace

void read_main(TestBuilder& builder, size_t& threads) { MainReader(builder, threads).read(); }

}  // namespace weakspot::lang::c
