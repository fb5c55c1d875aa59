// Writes a C test's threads with <stdatomic.h>, or with std::atomic.
#include <fmt/format.h>

#include <algorithm>

#include "harness/base/text/overloaded.h"
#include "harness/base/text/strings.h"
#include "harness/litmus/lang/c/c.h"
#include "harness/litmus/lang/frame.h"

namespace weakspot::lang::c {
namespace {

using namespace litmus;  // NOLINT(google-build-using-namespace): every action is named below

/// Every pointer is a char*, since the tree's address arithmetic is in bytes.
std::string spell(Type type) {
  if (type.is_pointer()) return "char*";
  if (type.is_void()) return "void";
  if (type.is_bool) return "bool";
  return fmt::format("{}{}int{}_t", type.bytes > 8 ? "__" : "", type.is_signed ? "" : "u", 8 * type.bytes);
}

std::string cast(const std::string& text, Type from, Type to) {
  const std::string_view by_way_of = from.is_pointer() != to.is_pointer() && !to.is_void() ? "(uintptr_t)" : "";
  return spell(from) == spell(to) ? text : fmt::format("({}){}{}", spell(to), by_way_of, text);
}

std::string literal(Value value, Type type) {
  if (type == int_type && value > INT32_MIN) return value < 0 ? fmt::format("({})", value) : fmt::format("{}", value);
  if (type.size() > 8) {
    return fmt::format("({})((__uint128_t){}u << 64 | {}u)", spell(type), static_cast<uint64_t>(value >> 64),
                       static_cast<uint64_t>(value));
  }
  return fmt::format("({}){}u", spell(type), static_cast<uint64_t>(value));
}

/// No compiler has load_store. An acquire keeps the load ahead of later stores, as it asks.
std::string order(Tags tags) {
  return fmt::format("memory_order_{}", tags.has(Tag::load_store) ? "acquire" : order_name(tags));
}

class CWriter : public Frame {
 public:
  CWriter(const Test& its_test, size_t index, Form form, bool is_cpp) : Frame(its_test, index, form), is_cpp_(is_cpp) {}
  CWriter(const Test& its_test, const Piece& piece, bool is_cpp) : Frame(its_test, piece), is_cpp_(is_cpp) {}

  Rows registers() {
    Rows rows;
    for (const Register& reg : thread.registers) {
      rows.emplace_back(Fields{{"type", spell(reg.type)}, {"initial", value(initial_value(reg))}});
    }
    return rows;
  }

  std::string statement(const Expr& expr, const std::string& indent) {
    const auto& parts = expr.operands;
    indent_ = indent;
    const auto block = [&](const Expr& body) { return statement(body, indent + "  ") + indent + "}"; };
    if (expr.as<Sequence>()) {
      std::string text;
      for (const Expr& step : parts) text += statement(step, indent);
      return text;
    }
    if (const auto* own = expr.as<Block>()) {
      return fmt::format("{0}{{\n{1}\n{0}after_{2}:;\n", indent, block(parts[0]), own->id);
    }
    if (expr.as<Choice>()) {
      const std::string otherwise = is_nothing(parts[2]) ? "" : " else {\n" + block(parts[2]);
      return fmt::format("{}if ({}) {{\n{}{}\n", indent, value(parts[0]), block(parts[1]), otherwise);
    }
    if (const auto* loop = expr.as<Loop>()) {
      // A compiler may take a loop without side effects to end, where the model lets it run for ever.
      const std::string body =
          "{\n" + indent + (hands_over ? "  TURN();\n" : "  __asm__ volatile(\"\");\n") + block(parts[1]);
      return loop->tests_first ? fmt::format("{}for (; {}; {}) {}\n", indent, value(parts[0]), value(parts[2]), body)
                               : fmt::format("{}do {} while ({});\n", indent, body, value(parts[0]));
    }
    // Not in one expression with its gap, since a user's header may define a fence or a store as a statement.
    const std::optional<size_t> gap = gap_after(expr);
    return indent + tight_value(expr) + ";\n" +
           (gap ? fmt::format("{}weakspot_gap(offsets[{}]);\n", indent, *gap) : "");
  }

  std::string value(const Expr& expr) {
    if (!is_nothing(expr) && needs_statements(expr)) return as_statement_expression(expr);
    std::string text = tight_value(expr);
    const std::optional<size_t> gap = gap_after(expr);
    if (!gap) return text;
    if (expr.type.is_void()) return fmt::format("({}, weakspot_gap(offsets[{}]))", text, *gap);
    const std::string held = fmt::format("held_{}", held_values.size());
    held_values.emplace_back(Fields{{"type", spell(expr.type)}, {"name", held}});
    return fmt::format("({0} = {1}, weakspot_gap(offsets[{2}]), {0})", held, text, *gap);
  }

  Rows held_values;  ///< the variables that hold what an access yields, during the gap after it

 private:
  static bool needs_statements(const Expr& expr) {
    const bool combines = expr.as<Sequence>() || (expr.as<Choice>() && expr.type.is_void());
    return is_nothing(expr) || expr.as<Loop>() || expr.as<Block>() || expr.as<Exit>() || expr.as<Leave>() ||
           (combines && std::ranges::any_of(expr.operands, needs_statements));
  }

  /// For a function that was inlined, or a block of Rust, inside an expression. gcc and clang both have these.
  std::string as_statement_expression(const Expr& expr) {
    const std::string outer = indent_;
    const bool has_value = !expr.type.is_void();
    std::string text = "({\n";
    for (const Expr& step :
         has_value ? std::span(expr.operands).first(expr.operands.size() - 1) : std::span(&expr, 1)) {
      text += statement(step, outer + "  ");
    }
    text += outer + "  " + (has_value ? value(expr.operands.back()) : "(void)0") + ";\n";
    indent_ = outer;
    return text + outer + "})";
  }

  std::string tight_value(const Expr& expr) {
    std::vector<std::string> in;
    in.reserve(expr.operands.size());
    for (const Expr& operand : expr.operands) in.push_back(is_nothing(operand) ? "(void)0" : value(operand));
    if (is_access(expr)) return access(expr, in);
    return match(
        expr.action,  //
        [&](Constant constant) { return literal(constant.value, expr.type); },
        [&](AddressOf address) { return location(address.location); },  //
        [&](Get get) { return local(get.reg); },
        [&](Set set) {
          return fmt::format("({} = {})", local(set.reg), cast(in[0], expr.type, thread.registers[set.reg].type));
        },
        [&](Convert) { return cast(in[0], expr.operands[0].type, expr.type); },
        [&](Compute compute) { return fmt::format("({} {} {})", in[0], symbol_of(compute.op), in[1]); },
        [&](KillDependency) { return fmt::format("kill_dependency({})", in[0]); },
        [&](Choice) { return fmt::format("({} ? {} : {})", in[0], in[1], in[2]); },
        [&](Leave leave) {
          return std::string(leave == Leave::loop ? "break" : leave == Leave::turn ? "continue" : "goto done");
        },
        [&](Exit exit) { return fmt::format("goto after_{}", exit.block); },
        [&](Fence fence) {
          return fmt::format("atomic_{}_fence({})", fence.is_signal ? "signal" : "thread", order(fence.tags));
        },
        [&](const auto&) { return in.empty() ? "" : "(" + join(in, ", ") + ")"; });
  }

  static bool is_nothing(const Expr& expr) { return expr.as<Sequence>() && expr.operands.empty(); }

  std::string access(const Expr& expr, const std::vector<std::string>& in) {
    const Type type = accessed_type(expr);
    const Type address = expr.operands[0].type;
    const Tags tags = tags_of(expr);
    const std::string qualifier = address.is_volatile && address.stars == 1 ? " volatile" : "";
    if (tags.has(Tag::plain)) {
      const std::string place = fmt::format("*({}{}*){}", spell(type), qualifier, in[0]);
      return expr.as<Load>() ? place : fmt::format("({} = {})", place, in[1]);
    }
    const auto atomic = [&](Type as) {
      return fmt::format(fmt::runtime(is_cpp_ ? "(std::atomic<{}>{}*){}" : "(_Atomic({}){}*){}"), spell(as), qualifier,
                         in[0]);
    };
    if (expr.as<Load>()) return fmt::format("atomic_load_explicit({}, {})", atomic(type), order(tags));
    if (is_flag_operation(expr)) {
      return fmt::format("atomic_flag_{}_explicit((atomic_flag*){}, {})", expr.as<Store>() ? "clear" : "test_and_set",
                         in[0], order(tags));
    }
    if (const auto* exchange = expr.as<CompareExchange>()) {
      return fmt::format("atomic_compare_exchange_{}_explicit({}, ({}*){}{}, {}, {}, {})",
                         exchange->is_weak ? "weak" : "strong", atomic(type), spell(type),
                         exchange->expected_is_local ? "&" : "", in[1], in[2], order(tags), order(exchange->failure));
    }
    if (const auto* update = expr.as<Update>()) {
      const Type as =
          type.is_pointer() || (type.is_bool && update->op != Operator::replace) ? unsigned_type(type.size()) : type;
      return cast(fmt::format("atomic_{}_explicit({}, {}, {})",
                              update->op == Operator::replace ? "exchange" : update_name(update->op), atomic(as),
                              cast(in[1], type, as), order(tags)),
                  as, type);
    }
    return fmt::format("atomic_store_explicit({}, {}, {})", atomic(type), in[1], order(tags));
  }

  [[nodiscard]] bool is_flag_operation(const Expr& expr) const {
    const auto* address = expr.operands[0].as<AddressOf>();
    const auto* stored = expr.operands.back().as<Constant>();
    return address && test.locations[address->location].is_flag && stored &&
           (stored->value == 0 ? expr.as<Store>() != nullptr : expr.as<Update>() != nullptr);
  }

  bool is_cpp_;
  std::string indent_;  ///< of the statement that is being written
};

}  // namespace

std::string write_body(const Test& test, size_t thread, const std::string& symbol, Form form, Atomics atomics) {
  const bool is_cpp = atomics == Atomics::of_cpp;
  CWriter writer(test, thread, form, is_cpp);
  const std::string statements = writer.statement(writer.thread.body, "  ");
  Fields fields = writer.fields(symbol, statements, writer.registers());
  fields.insert({{"is_cpp", is_cpp}, {"held_values", writer.held_values}});
  return render("c/templates/body.c.mustache", fields);
}

std::string write_piece(const Test& test, const Piece& piece, const std::string& symbol, Atomics atomics) {
  const bool is_cpp = atomics == Atomics::of_cpp;
  CWriter writer(test, piece, is_cpp);
  std::string statements;
  for (const Expr& statement : piece.statements) statements += writer.statement(statement, "  ");
  Fields fields = writer.fields(piece, symbol, statements, writer.registers());
  fields.emplace("is_cpp", is_cpp);
  return render("c/templates/piece.c.mustache", fields);
}

}  // namespace weakspot::lang::c
