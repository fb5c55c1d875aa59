#include "harness/litmus/weaken.h"

#include <fmt/core.h>

#include <algorithm>

#include "harness/text/overloaded.h"

namespace weakspot::litmus {
namespace {

constexpr Tags relaxed{Tag::atomic, Tag::relaxed};

/// Each changes one node of a C thread and says how, or leaves it alone and says nothing.
using Mutation = std::string (*)(Expr& node, Thread& thread);

std::string remove_fence(Expr& node, Thread& /*thread*/) {
  if (node.as<Fence>() == nullptr || node.as<Fence>()->is_signal) return {};
  node = {};
  return "removed";
}

std::string relax(Expr& node) {
  if (!tags_of(node).has(Tag::atomic) || tags_of(node) == relaxed) return {};
  std::visit(
      [](auto& action) {
        if constexpr (requires { action.tags; }) action.tags = relaxed;
        if constexpr (requires { action.failure; }) action.failure = relaxed;
      },
      node.action);
  return "relaxed";
}

std::string relax_store(Expr& node, Thread& /*thread*/) { return node.as<Store>() != nullptr ? relax(node) : ""; }
std::string relax_read(Expr& node, Thread& /*thread*/) {
  return is_access(node) && node.as<Store>() == nullptr ? relax(node) : "";
}

std::string split_update(Expr& node, Thread& thread) {
  if (node.as<Update>() == nullptr || node.type.is_pointer() || thread.registers.size() == max_registers) return {};
  bool is_pure = true;
  for (const Expr& operand : node.operands) {
    for_each_node(operand, [&](const Expr& part) { is_pure &= !is_access(part) && assigned_register(part) < 0; });
  }
  if (!is_pure) return {};
  const auto old = static_cast<int>(thread.registers.size());
  thread.registers.push_back({.name = "0old", .type = node.type});  // no local's name starts with a digit
  const auto [op, tags] = *node.as<Update>();
  const Expr& address = node.operands[0];
  const Expr& operand = node.operands[1];
  const Expr get = make(Get{old}, node.type);
  node = make(Sequence{}, node.type, make(Set{old}, node.type, make(Load{relaxed}, node.type, address)),
              make(Store{relaxed}, void_type, address, op == Operator::replace ? operand : compute(op, get, operand)),
              get);
  return "as a load and a store";
}

std::string_view noun(const Expr& node) {
  return match(
      node.action, [](Fence) { return "fence"; }, [](Load) { return "load"; }, [](Store) { return "store"; },
      [](CompareExchange) { return "compare-exchange"; }, [](const auto&) { return "update"; });
}

std::vector<Expr*> ordering_nodes(Thread& thread) {
  std::vector<Expr*> nodes;
  for_each_node(thread.body, [&](Expr& node) {
    if (tags_of(node).has(Tag::atomic) || node.as<Fence>() != nullptr) nodes.push_back(&node);
  });
  return nodes;
}

std::vector<Weakened> of_c(Test test) {
  std::vector<Weakened> all;
  for (const Mutation mutate : {remove_fence, relax_store, split_update, relax_read}) {
    for (size_t index = 0; index < test.threads.size(); ++index) {
      const std::vector<Expr*> originals = ordering_nodes(test.threads[index]);
      for (size_t i = 0; i < originals.size(); ++i) {
        Thread thread = test.threads[index];
        const std::string change = mutate(*ordering_nodes(thread)[i], thread);
        if (change.empty()) continue;
        all.push_back(
            {fmt::format("P{}'s {} on line {} {}", index, noun(*originals[i]), originals[i]->line, change), test});
        all.back().test.threads[index] = std::move(thread);
      }
    }
  }
  return all;
}

/// A branch to the next instruction is there only for its dependency.
bool goes_nowhere(const Thread& thread, size_t index) {
  const std::vector<Expr>& steps = thread.body.operands;
  const Jump* jump = steps[index].operands.empty() ? nullptr : steps[index].operands.back().as<Jump>();
  const Label* next = index + 1 < steps.size() ? steps[index + 1].as<Label>() : nullptr;
  return jump != nullptr && next != nullptr && jump->label == next->id;
}

std::vector<Weakened> of_assembly(const Test& test) {
  std::vector<Weakened> all;
  for (size_t index = 0; index < test.threads.size(); ++index) {
    for (size_t i = 0; const Instruction& instruction : test.threads[index].instructions) {
      std::vector<Weakening> ways = instruction.weakenings;
      if (goes_nowhere(test.threads[index], i)) ways.push_back({"removed", {}, {}});
      for (const Weakening& weakening : ways) {
        all.push_back(
            {fmt::format("P{}'s {} on line {} {}", index, instruction.text, instruction.line, weakening.change), test});
        Thread& thread = all.back().test.threads[index];
        thread.instructions[i] = weakening.instruction;
        thread.body.operands[i] = weakening.meaning;
      }
      ++i;
    }
  }
  return all;
}

}  // namespace

std::vector<Weakened> weakenings(const Test& test) {
  return test.architecture == Architecture::c ? of_c(test) : of_assembly(test);
}

}  // namespace weakspot::litmus
