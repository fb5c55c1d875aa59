#include "harness/commands/lift/layout.h"

#include <algorithm>

#include "harness/litmus/assembly/syntax.h"

namespace weakspot::lift {
namespace {

using litmus::Expr;

/// See LiftedLine::event.
std::string event_of(const Decoded& it, const std::string& text, const Decoder& decoder, std::string_view prefix) {
  bool loads = false;
  bool stores = false;
  bool is_fence = false;
  for_each_node(it.meaning, [&](const Expr& expr) {
    loads |= is_access(expr) && !expr.as<litmus::Store>() && !expr.as<litmus::StoreExclusive>();
    stores |= is_access(expr) && !expr.as<litmus::Load>();
    is_fence |= expr.as<litmus::Fence>() != nullptr;
  });
  if (!loads && !stores) return is_fence ? text : "";
  const bool has_result = !std::ranges::all_of(it.writes, [&](int reg) { return decoder.is_hidden(reg); });
  return fmt::format("{} ({}{})", text.substr(0, text.find(' ', text.starts_with(prefix) ? prefix.size() + 1 : 0)),
                     !loads   ? "store"
                     : stores ? "update"
                              : "load",
                     loads && !has_result ? ", no result" : "");
}

/// A node whose instructions stay, or a jump that the order of those needs.
struct CodeBlock {
  size_t node = Flow::end;
  const std::vector<Decoded>* code = nullptr;
  size_t target = Flow::end;  ///< of its jump, if it has one
};

class BlockLayout {
 public:
  BlockLayout(const Flow& flow, const std::vector<std::vector<Decoded>>& code) : flow_(flow), code_(code) {}

  std::vector<CodeBlock> blocks(const std::vector<size_t>& order, const std::vector<Decoded>& jump) {
    std::vector<CodeBlock> all;
    size_t wanted = first_with_code(Flow::start);
    for (const size_t number : order) {
      if (first_with_code(number) != number) continue;
      if (wanted != number) all.push_back({SIZE_MAX, &jump, wanted});
      const Flow::Node& node = flow_.nodes[number];
      wanted = successor(node);
      // A branch that always goes one way stays for its dependency, as a branch to where it goes on.
      all.push_back({number, &code_[number], node.taken ? first_with_code(*node.taken) : wanted});
    }
    if (wanted != Flow::end) all.push_back({SIZE_MAX, &jump, wanted});
    all.push_back({Flow::end, &code_[Flow::end]});
    return all;
  }

 private:
  static size_t way_on(const Flow::Node& node) { return node.next.value_or(node.taken.value_or(Flow::end)); }
  [[nodiscard]] size_t successor(const Flow::Node& node) { return first_with_code(way_on(node)); }

  /// In a loop with no code at all, one node stands for the loop.
  size_t first_with_code(size_t node) {
    std::vector<size_t> passed;
    while (node != Flow::end && code_[node].empty() && firsts_.try_emplace(node, node).second) {
      passed.push_back(node);
      node = way_on(flow_.nodes[node]);
    }
    const size_t first = firsts_.contains(node) ? firsts_.at(node) : node;
    for (const size_t it : passed) firsts_[it] = first;
    return first;
  }

  const Flow& flow_;
  const std::vector<std::vector<Decoded>>& code_;
  std::map<size_t, size_t> firsts_;
};

bool jumps(const CodeBlock& block) { return !block.code->empty() && !block.code->back().target.empty(); }

}  // namespace

std::vector<size_t> in_reverse_postorder(const Flow& flow) {
  std::vector<size_t> order;
  std::vector<bool> is_seen(flow.nodes.size());
  is_seen[Flow::end] = is_seen[Flow::start] = true;
  for (std::vector<size_t> path{Flow::start}; !path.empty();) {
    const Flow::Node& node = flow.nodes[path.back()];
    const size_t taken = node.taken.value_or(Flow::end);
    const size_t successor = is_seen[taken] ? node.next.value_or(Flow::end) : taken;
    if (is_seen[successor]) {
      order.push_back(path.back());
      path.pop_back();
    } else {
      is_seen[successor] = true;
      path.push_back(successor);
    }
  }
  std::ranges::reverse(order);
  return order;
}

std::vector<LiftedLine> lay_out(const Flow& flow, const std::vector<size_t>& order,
                                const std::vector<std::vector<Decoded>>& code, Decoder& decoder,
                                const arch::CompilerOutput& output, const std::string& label_prefix) {
  const std::optional<Decoded>& jump = decoder.read(fmt::format(fmt::runtime(output.jump), fmt::arg("to", "there")));
  if (!jump) throw std::logic_error("the dialect cannot read its own jump");
  const std::vector<Decoded> just_a_jump{*jump};
  const std::vector<CodeBlock> blocks = BlockLayout(flow, code).blocks(order, just_a_jump);

  std::map<size_t, std::string> labels;  // by node
  for (const CodeBlock& block : blocks) {
    if (jumps(block)) labels.try_emplace(block.target, label_prefix + std::to_string(labels.size()));
  }
  std::vector<LiftedLine> lines;
  for (const CodeBlock& block : blocks) {
    if (labels.contains(block.node)) lines.push_back({labels.at(block.node) + ":"});
    for (const Decoded& it : *block.code) {
      std::string text = text_of(it.instruction, decoder.dialect);
      // The target is a jump's last operand.
      if (jumps(block)) text.replace(text.size() - it.target.size(), it.target.size(), labels.at(block.target));
      lines.push_back({text, event_of(it, text, decoder, output.prefix)});
    }
  }
  return lines;
}

}  // namespace weakspot::lift
