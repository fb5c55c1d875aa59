#include "harness/litmus/lang/stand_ins.h"

#include <fmt/format.h>

#include "harness/litmus/lang/spellings.h"

namespace weakspot::lang {

namespace {

std::string own_name_of(const litmus::Expr& operation) {
  using enum litmus::Spelling;
  if (operation.spelling == as_operator || operation.spelling == as_step) return "the operator";
  return operation.spelling == standard ? name_in_rust(operation) : name_in_c(operation, operation.spelling);
}

}  // namespace

std::vector<std::string> stand_ins(const litmus::Test& test, const Language& language, const HasSymbol& has_symbol) {
  using litmus::Spelling;
  std::vector<std::string> clauses;
  std::set<std::string> known;
  const auto add = [&](std::string_view stand_in, std::string_view own, int line) {
    const std::string clause = fmt::format("{} stood in for {}", stand_in, own);
    if (known.insert(clause).second) clauses.push_back(fmt::format("{} on line {}", clause, line));
  };
  const auto visit = [&](const litmus::Expr& expr) {
    if (!tags_of(expr).has(litmus::Tag::atomic) && !expr.as<litmus::Fence>()) return;
    if (tags_of(expr).has(litmus::Tag::load_store)) add("an acquire", "memory_order_load_store", expr.line);
    if (expr.spelling == Spelling::in_loop) {
      add(loop_of_compare_exchanges, test.dialect->name == "Rust" ? "fetch_update" : "the operator", expr.line);
    }
    if (const std::optional<std::string> stand_in = language.stand_in_for(expr, has_symbol)) {
      add(*stand_in, own_name_of(expr), expr.line);
    }
  };
  for (const litmus::Thread& thread : test.threads) for_each_node(thread.body, visit);
  return clauses;
}

}  // namespace weakspot::lang
