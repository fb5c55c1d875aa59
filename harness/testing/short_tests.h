// Litmus tests in a line or two, for the tests of the parts that take them.
#pragma once

#include <fmt/format.h>

#include <regex>
#include <vector>

#include "harness/litmus/dialects/dialects.h"

namespace weakspot::testing {

inline litmus::Test parsed(const std::string& text) { return dialects::parse({"t.litmus", text}); }

/// Thread i is on line i + 3, and has the locations x, y and z. `load(x, acquire)` is short for
/// `atomic_load_explicit(x, memory_order_acquire)`, and so on.
inline std::string c_text(const std::vector<std::string>& threads, const std::string& condition,
                          const std::string& initial = "") {
  static const std::regex calls(R"(\b(load|store|exchange|fetch_\w+|compare_exchange_\w+)\()");
  static const std::regex fences(R"(\bfence\()");
  static const std::regex orders(R"(\b(relaxed|load_store|consume|acquire|release|acq_rel|seq_cst)\b)");
  std::string text = fmt::format("C t\n{{ {} }}\n", initial);
  for (size_t i = 0; i < threads.size(); ++i) {
    text += fmt::format("P{} (atomic_int* x, atomic_int* y, atomic_int* z) {{ {} }}\n", i, threads[i]);
  }
  text = std::regex_replace(text, calls, "atomic_$1_explicit(");
  text = std::regex_replace(text, fences, "atomic_thread_fence(");
  return std::regex_replace(text, orders, "memory_order_$1") + condition;
}

inline litmus::Test c_test(const std::vector<std::string>& threads, const std::string& condition,
                           const std::string& initial = "") {
  return parsed(c_text(threads, condition, initial));
}

/// Each thread is a list of instructions.
inline std::string assembly_text(const std::string& dialect, const std::vector<std::vector<std::string>>& threads,
                                 const std::string& condition, const std::string& initial = "") {
  std::string text = fmt::format("{} t\n{{ {} }}\n", dialect, initial);
  size_t rows = 0;
  for (const auto& thread : threads) rows = std::max(rows, thread.size());
  for (size_t row = 0; row <= rows; ++row) {
    for (size_t i = 0; i < threads.size(); ++i) {
      text += row == 0 ? fmt::format("P{}", i) : row <= threads[i].size() ? threads[i][row - 1] : "";
      text += i + 1 < threads.size() ? " | " : " ;\n";
    }
  }
  return text + condition;
}

}  // namespace weakspot::testing
