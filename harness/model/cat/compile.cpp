// Resolves names and includes, inlines functions, and checks types.
#include "harness/model/cat/compile.h"

#include <filesystem>
#include <list>
#include <set>
#include <utility>

#include "harness/base/text/error.h"
#include "harness/base/text/overloaded.h"
#include "harness/model/cat/syntax.h"

namespace weakspot::model {
namespace {

using cat::Expression;

constexpr size_t max_nodes = 5'000;
constexpr size_t max_expansions = 100'000;
constexpr size_t max_statements = 2'000;
constexpr int max_depth = 1'000;

struct Definition;
/// The names in force: a list from the innermost outwards.
using Scope = const Definition*;

struct Definition {
  Scope outer;
  std::string name;
  NodeId node = 0;
  // A function:
  const cat::Binding* function = nullptr;
  const Source* source = nullptr;
  Scope closure = nullptr;

  [[nodiscard]] size_t arity() const { return function != nullptr ? function->parameters.size() : 0; }
};

Scope lookup(Scope scope, std::string_view name) {
  while (scope && scope->name != name) scope = scope->outer;
  return scope;
}

class UnknownName : public Error {
 public:
  using Error::Error;
};

class Compiler {
 public:
  explicit Compiler(const Environment& environment) : environment_(environment) {}

  Model compile(const Source& source) {
    model_.nodes.emplace_back();
    define_primitives();
    co_ = lookup(scope_, "co")->node;
    for (const Source& prelude : environment_.preludes) include(prelude);
    if (const Scope co0 = lookup(scope_, "co0")) co0_ = co0->node;
    const cat::File& file = include(source);
    model_.name = source.name;
    model_.is_built_in = environment_.is_built_in(source);
    if (environment_.dialects.contains(file.first_word)) model_.semantics = environment_.dialects.at(file.first_word);
    for (Scope at = scope_; at; at = at->outer) {
      if (!at->function) model_.definitions.try_emplace(at->name, at->node);
    }
    find_directions();
    for (Recursion& recursion : model_.recursions) find_inputs(recursion);
    return std::move(model_);
  }

 private:
  Scope define(Definition definition) { return &definitions_.emplace_back(std::move(definition)); }

  void define_primitives() {
    for (size_t i = 0; i < base_names.size(); ++i) {
      const auto base = static_cast<Base>(i);
      const NodeId node = add({.op = Op::base, .base = base, .is_set = base < Base::id, .can_grow = base >= Base::rf});
      scope_ = define({scope_, std::string(base_names[i]), node});
    }
    for (const std::string_view set : environment_.tag_sets) {
      scope_ = define({scope_, std::string(set), add({.op = Op::tagged, .tag_set = set, .is_set = true})});
    }
  }

  const cat::File& include(Source given) {
    const Source* outer = source_;
    source_ = &sources_.emplace_back(std::move(given));
    included_.insert(source_->name);
    const cat::File& file = files_.emplace_back(cat::parse(*source_));
    if ((statements_ += file.statements.size()) > max_statements) {
      fail("{}: the model is longer than the limit of {} statements", source_->name, max_statements);
    }
    for (const auto& statement : file.statements) {
      match(
          statement, [&](const cat::Include& it) { include(it); }, [&](const cat::Require& it) { require(it); },
          [&](const cat::GenerateCo& it) { require_in_co(it.part); },
          [&](const cat::Let& it) {
            scope_ = it.is_recursive ? bind_recursively(it.bindings) : bind(it.bindings, scope_);
          });
    }
    source_ = outer;
    return file;
  }

  /// As in herd, a file is included once.
  void include(const cat::Include& statement) {
    namespace fs = std::filesystem;
    std::error_code ignored;
    const fs::path beside = fs::weakly_canonical(fs::path(source_->name).parent_path() / statement.path, ignored);
    const bool is_beside = !environment_.is_built_in(*source_) && fs::exists(beside, ignored);
    auto found = is_beside ? read_source(beside) : environment_.find_built_in(statement.path);
    if (!found) {
      refuse(statement.offset, fmt::format("there is no file '{}' beside this one or built in", statement.path));
    }
    if (!included_.contains(found->name) && !only_generates_co(*found)) include(std::move(*found));
  }

  /// herd's cross.cat computes `generate_cos`, in a part of the language that is not supported. Here the search does
  /// that. The file has no check, and any name of it that a model uses is an error.
  static bool only_generates_co(const Source& source) try {
    if (std::filesystem::path(source.name).filename() == "cross.cat") cat::parse(source);
    return false;
  } catch (const cat::Unsupported&) {
    return source.text.find("generate_cos") != std::string::npos;
  }

  /// The search gives every coherence order, so this drops those that lack some of `part`. None lacks any of co0.
  void require_in_co(const Expression& part) {
    if (evaluate(part, scope_) == co0_) return;
    const NodeId lacking = operation({.op = Op::difference, .operands = {evaluate(part, scope_), co_}}, part.offset);
    model_.checks.push_back(
        {.node = lacking, .name = "at " + position(*source_, part.offset), .text = "with co from generate_cos"});
  }

  void require(const cat::Require& statement) {
    Check check = statement.check;
    if (check.name.empty()) check.name = "at " + position(*source_, statement.offset);
    check.node = evaluate(statement.subject, scope_);
    if (check.property != Check::Property::empty) expect_kind(check.node, false, statement.subject.offset);
    model_.checks.push_back(check);
  }

  Scope bind(const std::vector<cat::Binding>& bindings, Scope outer, int depth = 0) {
    Scope scope = outer;
    for (const cat::Binding& binding : bindings) {
      scope = binding.parameters.empty() ? define({scope, binding.name, evaluate(binding.value, outer, depth)})
                                         : define({scope, binding.name, 0, &binding, source_, outer});
    }
    return scope;
  }

  Scope bind_recursively(const std::vector<cat::Binding>& bindings) {
    Recursion recursion{.first = static_cast<NodeId>(model_.nodes.size())};
    Scope scope = scope_;
    for (const cat::Binding& binding : bindings) {
      if (!binding.parameters.empty()) {
        refuse(binding.value.offset, "recursive functions are not supported, only recursive relations");
      }
      scope = define({scope, binding.name, static_cast<NodeId>(model_.nodes.size())});
      model_.nodes.push_back({.op = Op::variable});
    }
    recursion.variables_end = static_cast<NodeId>(model_.nodes.size());
    for (NodeId variable = recursion.first; const cat::Binding& binding : bindings) {
      const NodeId value = evaluate(binding.value, scope);
      expect_kind(value, false, binding.value.offset);
      model_.nodes[variable++].operands[0] = value;
    }
    recursion.end = static_cast<NodeId>(model_.nodes.size());
    if (!is_monotonic(recursion)) {
      refuse(bindings[0].value.offset,
             "a recursive relation cannot be subtracted or complemented in its own definition");
    }
    model_.recursions.push_back(recursion);
    return scope;
  }

  /// By node: whether it is computed from one of the recursion's variables.
  [[nodiscard]] std::vector<bool> recurring_nodes(const Recursion& recursion) const {
    std::vector<bool> recurs(recursion.end);
    for (NodeId id = recursion.first; id < recursion.end; ++id) {
      const auto [left, right] = model_.nodes[id].operands;
      recurs[id] = id < recursion.variables_end || recurs[left] || recurs[right];
    }
    return recurs;
  }

  [[nodiscard]] bool is_monotonic(const Recursion& recursion) const {
    const std::vector<bool> recurs = recurring_nodes(recursion);
    for (NodeId id = recursion.variables_end; id < recursion.end; ++id) {
      const Node& node = model_.nodes[id];
      const auto [left, right] = node.operands;
      if ((node.op == Op::complement && recurs[left]) || (node.op == Op::difference && recurs[right])) return false;
    }
    return true;
  }

  void find_inputs(Recursion& recursion) const {
    const std::vector<bool> recurs = recurring_nodes(recursion);
    for (NodeId id = recursion.first; id < recursion.end; ++id) {
      for (const NodeId operand : model_.nodes[id].operands) {
        if (recurs[id] && !recurs[operand] && !model_.nodes[operand].is_fixed()) recursion.inputs.push_back(operand);
      }
    }
  }

  NodeId evaluate(const Expression& expression, Scope scope, int depth = 0) {
    if (depth > max_depth) {
      refuse(expression.offset,
             fmt::format("with its functions expanded, this is nested deeper than the limit of {} levels", max_depth));
    }
    if (++expansions_ > max_expansions || model_.nodes.size() > max_nodes) {
      refuse(expression.offset,
             fmt::format("with its functions expanded, the model is past the limit of {} operations", max_nodes));
    }
    const auto operand = [&](size_t i) { return evaluate(expression.operands[i], scope, depth + 1); };
    switch (expression.kind) {
      case Expression::Kind::name:
      case Expression::Kind::call: return apply(expression, scope, depth);
      case Expression::Kind::let:
        return evaluate(expression.operands[0], bind(expression.bindings, scope, depth + 1), depth + 1);
      case Expression::Kind::identity:
        return add({.op = Op::union_of, .operands = {expect_kind(operand(0), true, expression.offset)}});
      case Expression::Kind::attempt: {
        const Source* source = source_;
        try {
          return operand(0);
        } catch (const UnknownName&) {
          source_ = source;
          return operand(1);
        }
      }
      case Expression::Kind::operation: break;
    }
    Node node{.op = expression.op};
    for (size_t i = 0; i < expression.operands.size(); ++i) node.operands[i] = operand(i);
    return operation(node, expression.offset);
  }

  NodeId apply(const Expression& use, Scope scope, int depth) {
    std::vector<NodeId> arguments;
    arguments.reserve(use.operands.size());
    for (const Expression& operand : use.operands) arguments.push_back(evaluate(operand, scope, depth + 1));
    Scope found = lookup(scope, use.name);
    // One `let … and …` may define a function for two numbers of arguments.
    if (found && found->arity() != arguments.size() && found->outer && found->outer->name == use.name &&
        found->outer->function && found->outer->closure == found->closure) {
      found = found->outer;
    }
    if (!found && arguments.size() == 1 && (use.name == "domain" || use.name == "range")) {
      return operation({.op = use.name == "domain" ? Op::domain : Op::range, .operands = {arguments[0]}}, use.offset);
    }
    if (!found) {
      std::vector<std::string> known;
      for (; scope; scope = scope->outer) known.push_back(scope->name);
      refuse<UnknownName>(use.offset, fmt::format("'{}' is not defined{}", use.name, suggestion(use.name, known)));
    }
    if (found->arity() != arguments.size()) {
      refuse(use.offset, fmt::format("'{}' takes {} arguments, not {}", use.name, found->arity(), arguments.size()));
    }
    if (!found->function) return found->node;
    Scope inner = found->closure;
    for (size_t i = 0; i < arguments.size(); ++i) inner = define({inner, found->function->parameters[i], arguments[i]});
    const Source* caller = std::exchange(source_, found->source);
    const NodeId result = evaluate(found->function->value, inner, depth + 1);
    source_ = caller;
    return result;
  }

  NodeId operation(Node node, size_t offset) {
    const auto [left, right] = node.operands;
    if (node.op == Op::nothing) return 0;
    const bool keeps_kind = node.op == Op::union_of || node.op == Op::intersection || node.op == Op::difference ||
                            node.op == Op::complement;
    // These are as empty as `{}`, which serves as a set and as a relation.
    if (keeps_kind && node.op != Op::complement && left == 0 && right == 0) return 0;
    const bool takes_sets = keeps_kind ? model_.nodes[left != 0 ? left : right].is_set : node.op == Op::product;
    expect_kind(left, takes_sets, offset);
    expect_kind(right, takes_sets, offset);
    node.is_set = keeps_kind ? takes_sets : node.op == Op::domain || node.op == Op::range;
    return add(node);
  }

  /// Equal operations share a node, and so are computed once.
  NodeId add(const Node& node) {
    const auto key = std::tuple(node.op, node.operands, node.base, node.tag_set, node.is_set);
    const auto [entry, is_new] = known_.try_emplace(key, model_.nodes.size());
    if (is_new) model_.nodes.push_back(node);
    return entry->second;
  }

  NodeId expect_kind(NodeId id, bool is_set, size_t offset) {
    if (id != 0 && model_.nodes[id].is_set != is_set) {
      refuse(offset, is_set ? "expected a set here, found a relation"
                            : "expected a relation here, found a set; [S] makes one of a set S");
    }
    return id;
  }

  void find_directions() {
    for (bool changed = true; changed;) {  // more than once only for recursion
      changed = false;
      for (Node& node : model_.nodes) {
        const Node before = node;
        for (size_t i = 0; i < 2; ++i) {
          const Node& operand = model_.nodes[node.operands[i]];
          const bool flips = node.op == Op::complement || (node.op == Op::difference && i == 1);
          node.can_grow |= flips ? operand.can_shrink : operand.can_grow;
          node.can_shrink |= flips ? operand.can_grow : operand.can_shrink;
        }
        changed |= node.can_grow != before.can_grow || node.can_shrink != before.can_shrink;
      }
    }
  }

  template <typename Exception = Error>
  [[noreturn]] void refuse(size_t offset, const std::string& message) const {
    fail<Exception>("{}: {}", position(*source_, offset), message);
  }

  const Environment& environment_;
  Model model_;
  // Lists, because definitions point into all three.
  std::list<Source> sources_;
  std::list<cat::File> files_;
  std::list<Definition> definitions_;
  std::set<std::string> included_;
  std::map<std::tuple<Op, std::array<NodeId, 2>, Base, std::string_view, bool>, NodeId> known_;
  const Source* source_ = nullptr;
  Scope scope_ = nullptr;
  NodeId co_ = 0;
  std::optional<NodeId> co0_;  ///< if a prelude defines it
  size_t statements_ = 0;
  size_t expansions_ = 0;
};

}  // namespace

Model compile(const Source& source, const Environment& environment) { return Compiler(environment).compile(source); }

}  // namespace weakspot::model
