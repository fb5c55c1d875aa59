// Fills in templates written in a subset of Mustache.
//
// No Mustache library is packaged for all of Debian, EPEL and conda-forge, and a cluster may reach nothing else.
#pragma once

#include <concepts>
#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace weakspot {

struct Field;
using Fields = std::map<std::string, Field, std::less<>>;
using Rows = std::vector<Field>;

struct Field {
  Field(const char* text) : value(std::string(text)) {}
  Field(std::string text) : value(std::move(text)) {}
  Field(std::same_as<bool> auto flag) : value(flag) {}
  Field(Rows rows) : value(std::move(rows)) {}
  Field(Fields fields) : value(std::move(fields)) {}

  std::variant<bool, std::string, Rows, Fields> value;
};

enum class Escape : bool { none, html };

/// {{name}}               a text, escaped; {{.}} is the row itself
/// {{{name}}}             a text as it is
/// {{#name}}...{{/name}}  once for each row, or once for any other field that is not false
/// {{^name}}...{{/name}}  once if {{#name}} would give nothing
///
/// A name is looked up from the innermost section outwards, and one that is not found gives nothing. A line that holds
/// only the start or the end of a section is left out. Throws std::logic_error for a malformed template.
std::string fill_in(std::string_view text, Fields fields, Escape escape);

}  // namespace weakspot
