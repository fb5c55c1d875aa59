// A generated program, with one outcome of it: what each load read, and how memory ended. Memory starts as zeros.
#pragma once

#include <array>
#include <optional>

#include "harness/commands/generator/forms.h"

namespace weakspot::generator {

/// A value, as it lies in memory. Only an access's own bytes count.
using Bytes = std::array<uint8_t, 32>;

enum class Dependency : uint8_t { none, address, data, control };

struct Operation {
  const InstructionForm* form = nullptr;
  int location = 0;
  int offset = 0;
  Bytes value{};     ///< that it leaves in memory, if it writes
  Bytes expected{};  ///< by a compare-and-swap
  /// On the result of the last earlier operation that `is_source`.
  Dependency dependency = Dependency::none;
  bool is_source = false;

  // In this outcome:
  Bytes loaded{};
  bool has_failed = false;

  [[nodiscard]] litmus::ByteRange bytes() const { return {location, offset, form->bytes}; }
  [[nodiscard]] bool has_written() const { return form->writes() && !has_failed; }
};

/// A location's final bytes. Those that are no part of the outcome are absent.
using FinalBytes = std::vector<std::optional<uint8_t>>;

/// A conditional store is to the bytes of the last reserving load. Its thread does not write them in between.
struct Program {
  const Forms* forms = nullptr;
  std::vector<FinalBytes> locations;
  std::vector<std::vector<Operation>> threads;

  [[nodiscard]] size_t size() const {
    size_t operations = 0;
    for (const auto& thread : threads) operations += thread.size();
    return operations;
  }
};

/// Calls `visit` for each operation that is no fence.
void for_each_access(auto& program, const auto& visit) {
  for (auto& thread : program.threads) {
    for (auto& operation : thread) {
      if (operation.form->kind != FormKind::fence) visit(operation);
    }
  }
}

}  // namespace weakspot::generator
