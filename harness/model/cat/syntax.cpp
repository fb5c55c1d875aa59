#include "harness/model/cat/syntax.h"

#include <algorithm>

#include "harness/base/text/scanner.h"
#include "harness/base/text/strings.h"

namespace weakspot::model::cat {
namespace {

constexpr auto keywords =
    std::to_array<std::string_view>({"let", "rec", "and", "in", "as", "include", "acyclic", "irreflexive", "empty",
                                     "flag", "undefined_unless", "show", "unshow", "try", "with", "if", "else", "end"});
/// herd's other keywords.
constexpr auto unsupported =
    std::to_array<std::string_view>({"procedure", "call", "enum", "instructions", "forall", "match", "fun", "from",
                                     "begin", "assert", "debug", "catdep"});

struct Infix {
  std::string_view token;
  Op op;
};
/// From the loosest, as in herd.
constexpr auto infixes = std::to_array<Infix>(
    {{"|", Op::union_of}, {";", Op::sequence}, {"\\", Op::difference}, {"&", Op::intersection}, {"*", Op::product}});

class Parser {
 public:
  explicit Parser(const Source& source) : in_(source, {.hash_comments = true, .name_marks = "-.'"}) {}

  File read_file() {
    File file;
    // The heading is a word, which may be a dialect, and then a title.
    if (sees_name()) file.first_word = in_.name();
    if (in_.sees("\"")) {
      in_.quoted();
    } else if (sees_name() && !in_.starts_line()) {
      in_.name();
    }
    while (!in_.at_end()) read_statement(file.statements);
    return file;
  }

 private:
  [[nodiscard]] bool sees_name() const {
    const std::string_view word = in_.peek_name();
    return !word.empty() && std::ranges::count(keywords, word) + std::ranges::count(unsupported, word) == 0;
  }

  [[noreturn]] void refuse_as_unsupported(size_t offset, std::string_view what) const try {
    in_.fail_at(offset, "'{}' is outside the part of the cat language that weakspot supports", what);
  } catch (const Error& error) {
    throw Unsupported(error.what());
  }

  [[noreturn]] void expected(std::string_view wanted) const {
    if (in_.sees("++")) refuse_as_unsupported(in_.offset(), "++");
    if (std::ranges::count(unsupported, in_.peek_name()) > 0 || in_.sees("with") || in_.sees("if")) {
      refuse_as_unsupported(in_.offset(), in_.peek_name());
    }
    in_.expected(wanted);
  }

  std::string read_name() {
    if (!sees_name()) expected("a name");
    return in_.name();
  }

  void read_statement(std::vector<Statement>& statements) {
    const size_t start = in_.offset();
    if (in_.accept("include")) {
      statements.emplace_back(Include{in_.quoted(), start});
    } else if (in_.accept("let")) {
      const bool is_recursive = in_.accept("rec");
      statements.emplace_back(Let{read_bindings(), is_recursive});
    } else if (in_.accept("show") || in_.accept("unshow")) {  // these only concern herd's pictures
      do {
        read_expression();
      } while (in_.accept(","));
      if (in_.accept("as")) read_name();
    } else if (in_.accept("if")) {  // on one of herd's variants, none of which is set here
      const Scanner::Nesting nesting(in_);
      in_.quoted();
      for (std::vector<Statement> unused; !in_.sees("else") && !in_.sees("end");) read_statement(unused);
      in_.accept("else");
      while (!in_.accept("end")) read_statement(statements);
    } else if (in_.accept("with")) {
      if (!in_.accept("co") || !in_.accept("from") || !in_.accept("generate_cos")) refuse_as_unsupported(start, "with");
      statements.emplace_back(GenerateCo{read_primary()});
    } else {
      statements.emplace_back(read_check());
    }
  }

  Require read_check() {
    Check check;
    if (in_.accept("flag")) {
      check.role = Check::Role::flag;
    } else if (in_.accept("undefined_unless")) {
      check.role = Check::Role::definedness;
    }
    const size_t start = in_.offset();
    check.is_negated = in_.accept("~");
    if (in_.accept("acyclic")) {
      check.property = Check::Property::acyclic;
    } else if (in_.accept("irreflexive")) {
      check.property = Check::Property::irreflexive;
    } else if (!in_.accept("empty")) {
      expected("let, include, acyclic, irreflexive, empty, flag or undefined_unless");
    }
    Expression subject = read_expression();
    for (const std::string& line : split(in_.text_since(start), '\n')) {
      check.text.append(check.text.empty() ? "" : " ").append(trim(line));
    }
    if (check.role == Check::Role::flag && !in_.sees("as")) expected("'as' and the flag's name");
    if (in_.accept("as")) check.name = read_name();
    return {check, std::move(subject), start};
  }

  std::vector<Binding> read_bindings() {
    std::vector<Binding> bindings;
    do {
      Binding binding{.name = read_name()};
      if (in_.accept("(")) {
        do {
          binding.parameters.push_back(read_name());
        } while (in_.accept(","));
        in_.expect(")");
      } else if (sees_name()) {
        binding.parameters.push_back(read_name());
      }
      in_.expect("=");
      binding.value = read_expression();
      bindings.push_back(std::move(binding));
    } while (in_.accept("and"));
    return bindings;
  }

  Expression read_expression() {
    const Scanner::Nesting nesting(in_);
    Expression expression{.offset = in_.offset()};
    if (in_.accept("let")) {
      if (in_.sees("rec")) refuse_as_unsupported(in_.offset(), "let rec … in");
      expression.kind = Expression::Kind::let;
      expression.bindings = read_bindings();
      in_.expect("in");
    } else if (in_.accept("try")) {
      expression.kind = Expression::Kind::attempt;
      expression.operands.push_back(read_expression());
      in_.expect("with");
    } else {
      return read_infix(0);
    }
    expression.operands.push_back(read_expression());
    return expression;
  }

  static Expression operation(Op op, size_t offset, Expression operand) {
    Expression expression{.kind = Expression::Kind::operation, .offset = offset, .op = op};
    expression.operands.push_back(std::move(operand));
    return expression;
  }

  Expression read_infix(size_t level) {
    if (level == infixes.size()) return read_unary();
    Expression left = read_infix(level + 1);
    for (Scanner::Nesting nesting(in_); in_.sees(infixes[level].token); nesting.deepen()) {
      left = operation(infixes[level].op, in_.offset(), std::move(left));
      in_.advance(1);
      left.operands.push_back(read_infix(level + 1));
    }
    return left;
  }

  Expression read_unary() {
    Scanner::Nesting nesting(in_);
    const size_t start = in_.offset();
    if (in_.accept("~")) return operation(Op::complement, start, read_unary());
    for (Expression operand = read_primary();; nesting.deepen()) {
      const size_t offset = in_.offset();
      if (in_.accept("^-1")) {
        operand = operation(Op::inverse, offset, std::move(operand));
      } else if (!in_.sees("++") && (in_.accept("+") || in_.accept("^+"))) {
        operand = operation(Op::transitive, offset, std::move(operand));
      } else if (in_.accept("?")) {
        operand = operation(Op::reflexive, offset, std::move(operand));
      } else if (in_.accept("^*") || accept_postfix_star()) {
        operand = operation(Op::reflexive, offset, operation(Op::transitive, offset, std::move(operand)));
      } else {
        return operand;
      }
    }
  }

  /// A star is a product if an operand follows it.
  bool accept_postfix_star() {
    const size_t star = in_.offset();
    if (!in_.accept("*")) return false;
    in_.accept("~");
    const bool is_product = sees_name() || in_.sees("(") || in_.sees("[") || in_.sees("{");
    in_.rewind(is_product ? star : star + 1);
    return !is_product;
  }

  Expression read_primary() {
    Expression expression{.offset = in_.offset()};
    if (in_.accept("(")) {
      expression = read_expression();
      in_.expect(")");
    } else if (in_.accept("[")) {
      expression.kind = Expression::Kind::identity;
      expression.operands.push_back(read_expression());
      in_.expect("]");
    } else if (in_.accept("0")) {
      expression.kind = Expression::Kind::operation;
    } else if (in_.accept("{")) {
      in_.expect("}");
      expression.kind = Expression::Kind::operation;
    } else if (sees_name()) {
      expression.name = in_.name();
      if (in_.accept("(")) {
        expression.kind = Expression::Kind::call;
        do {
          expression.operands.push_back(read_expression());
        } while (in_.accept(","));
        in_.expect(")");
      } else if (sees_name()) {
        expression.kind = Expression::Kind::call;
        expression.operands.push_back({.offset = in_.offset(), .name = in_.name()});
      }
    } else {
      expected("a set or a relation");
    }
    return expression;
  }

  Scanner in_;
};

}  // namespace

File parse(const Source& source) { return Parser(source).read_file(); }

}  // namespace weakspot::model::cat
