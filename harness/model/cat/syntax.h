// The text of a .cat file as a tree. docs/models.md describes the language.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "harness/base/text/error.h"
#include "harness/base/text/source.h"
#include "harness/model/cat/model.h"

namespace weakspot::model::cat {

struct Binding;

struct Expression {
  enum class Kind : uint8_t {
    name,
    call,       ///< name(operands)
    operation,  ///< op applied to operands
    identity,   ///< [operand]
    let,        ///< let bindings in operand
    attempt,    ///< try operand with operand
  };

  Kind kind = Kind::name;
  size_t offset = 0;
  std::string name;
  Op op = Op::nothing;
  std::vector<Expression> operands;
  std::vector<Binding> bindings;
};

struct Binding {
  std::string name;
  std::vector<std::string> parameters;
  Expression value;
};

struct Let {
  std::vector<Binding> bindings;
  bool is_recursive = false;
};

struct Include {
  std::string path;
  size_t offset = 0;
};

struct Require {
  Check check;  ///< all but its node, and perhaps its name
  Expression subject;
  size_t offset = 0;
};

/// herd's `with co from generate_cos(part)`: co is each coherence order that includes `part`.
struct GenerateCo {
  Expression part;
};

using Statement = std::variant<Let, Include, Require, GenerateCo>;

struct File {
  std::string first_word;  ///< of its header, which may be a dialect
  std::vector<Statement> statements;
};

/// The text may be right for herd, but is outside the part of the language that weakspot has.
class Unsupported : public Error {
 public:
  using Error::Error;
};

File parse(const Source& source);

}  // namespace weakspot::model::cat
