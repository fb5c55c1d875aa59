#include "harness/litmus/lang/gaps.h"

namespace weakspot::lang {

std::map<const litmus::Expr*, size_t> gaps_of(const litmus::Test& test, size_t thread) {
  std::map<const litmus::Expr*, size_t> gaps;
  for (const litmus::Expr& step : test.threads[thread].body.operands) {
    for_each_node(step, [&](const litmus::Expr& expr) {
      if (is_access(expr) || expr.as<litmus::Fence>()) {
        gaps.try_emplace(test.is_assembly() ? &step : &expr, gaps.size() % max_gaps);
      }
    });
  }
  return gaps;
}

}  // namespace weakspot::lang
