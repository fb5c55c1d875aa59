#include "harness/base/text/template.h"

#include <stdexcept>

namespace weakspot {
namespace {

/// A field and those around it.
struct Scope {
  const Field& field;
  const Scope* outer = nullptr;

  [[nodiscard]] const Field* find(std::string_view name) const {
    if (name == ".") return &field;
    if (const auto* fields = std::get_if<Fields>(&field.value)) {
      if (const auto found = fields->find(name); found != fields->end()) return &found->second;
    }
    return outer == nullptr ? nullptr : outer->find(name);
  }
};

struct TemplateTag {
  char kind = ' ';  ///< one of # ^ / {, or a space
  std::string_view name;
  size_t start = 0;
  size_t end = 0;
};

/// `at` is where its braces open.
TemplateTag tag_at(std::string_view text, size_t at) {
  const size_t close = text.find("}}", at);
  if (close == std::string_view::npos) throw std::logic_error("a tag of a template is not closed");
  TemplateTag tag{' ', text.substr(at + 2, close - at - 2), at, close + 2};
  if (tag.name.find_first_of("#^/{") != 0) return tag;
  tag.kind = tag.name[0];
  tag.name.remove_prefix(1);
  if (tag.kind == '{') return {tag.kind, tag.name, at, close + 3};
  const size_t line_start = text.substr(0, at).find_last_not_of(" \t") + 1;
  const size_t line_end = text.find_first_not_of(" \t", tag.end);
  if ((line_start == 0 || text[line_start - 1] == '\n') && line_end < text.size() && text[line_end] == '\n') {
    return {tag.kind, tag.name, line_start, line_end + 1};
  }
  return tag;
}

/// What the inside of a section is filled in with, each time.
std::vector<const Field*> rows_of(const Field* field) {
  if (field == nullptr) return {};
  if (const auto* flag = std::get_if<bool>(&field->value); flag != nullptr && !*flag) return {};
  const auto* rows = std::get_if<Rows>(&field->value);
  if (rows == nullptr) return {field};
  std::vector<const Field*> each;
  each.reserve(rows->size());
  for (const Field& row : *rows) each.push_back(&row);
  return each;
}

class Filler {
 public:
  Filler(std::string_view text, Escape escape) : text_(text), escape_(escape) {}

  /// Goes from `at` to the end of `section`, or of the text if that is empty, and returns the position after it. With
  /// no scope it writes nothing.
  size_t fill(size_t at, std::string_view section, const Scope* scope) {
    for (size_t next = 0; (next = text_.find("{{", at)) != std::string_view::npos;) {
      const TemplateTag tag = tag_at(text_, next);
      if (scope != nullptr) out += text_.substr(at, tag.start - at);
      at = tag.end;
      if (tag.kind == '/' && tag.name == section) return at;
      if (tag.kind == '/') throw std::logic_error("a template ends a section that it is not in");
      if (tag.kind == '#' || tag.kind == '^') {
        at = fill_section(tag, scope);
      } else if (const Field* field = scope == nullptr ? nullptr : scope->find(tag.name)) {
        write(std::get<std::string>(field->value), tag.kind == '{' ? Escape::none : escape_);
      }
    }
    if (!section.empty()) throw std::logic_error("a section of a template does not end");
    out += text_.substr(at);
    return text_.size();
  }

  std::string out;

 private:
  size_t fill_section(const TemplateTag& tag, const Scope* scope) {
    const std::vector<const Field*> rows = rows_of(scope == nullptr ? nullptr : scope->find(tag.name));
    if (tag.kind == '^') return fill(tag.end, tag.name, rows.empty() ? scope : nullptr);
    size_t end = rows.empty() ? fill(tag.end, tag.name, nullptr) : 0;
    for (const Field* row : rows) {
      const Scope inner{*row, scope};
      end = fill(tag.end, tag.name, std::holds_alternative<bool>(row->value) ? scope : &inner);
    }
    return end;
  }

  void write(std::string_view value, Escape escape) {
    for (const char c : value) {
      switch (escape == Escape::html ? c : ' ') {
        case '&': out += "&amp;"; break;
        case '<': out += "&lt;"; break;
        case '>': out += "&gt;"; break;
        case '"': out += "&quot;"; break;
        case '\'': out += "&apos;"; break;
        default: out += c;
      }
    }
  }

  std::string_view text_;
  Escape escape_;
};

}  // namespace

std::string fill_in(std::string_view text, Fields fields, Escape escape) {
  const Field all(std::move(fields));
  const Scope scope{all};
  Filler filler(text, escape);
  filler.fill(0, "", &scope);
  return std::move(filler.out);
}

}  // namespace weakspot
