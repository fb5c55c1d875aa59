#include "harness/base/records/json_filter.h"

#include <algorithm>
#include <array>

namespace weakspot::reports {
namespace {

constexpr int deepest_skipped = 20;
/// A longer number may be too large for a double.
constexpr size_t max_digits = 30;

constexpr std::array<bool, 256> needs_no_escape = [] {
  std::array<bool, 256> table{};
  for (size_t c = ' '; c <= '~'; ++c) table[c] = c != '"' && c != '\\';
  return table;
}();

// Each of these takes one thing off the front of `text`, and returns whether it was there.

bool skip(std::string_view& text, std::string_view word) {
  if (!text.starts_with(word)) return false;
  text.remove_prefix(word.size());
  return true;
}

bool skip_digits(std::string_view& text, size_t most) {
  size_t count = 0;
  while (count < text.size() && text[count] >= '0' && text[count] <= '9') ++count;
  text.remove_prefix(count);
  return count > 0 && count <= most;
}

bool skip_number(std::string_view& text) {
  skip(text, "-");
  return (skip(text, "0") || skip_digits(text, max_digits)) && (!skip(text, ".") || skip_digits(text, max_digits)) &&
         (!skip(text, "e-") || skip_digits(text, 2));
}

bool skip_string(std::string_view& text) {
  if (!skip(text, "\"")) return false;
  for (;;) {
    size_t count = 0;
    while (count < text.size() && needs_no_escape[static_cast<unsigned char>(text[count])]) ++count;
    text.remove_prefix(count);
    if (skip(text, "\"")) return true;
    if (!skip(text, "\\n") && !skip(text, "\\\\") && !skip(text, "\\\"") && !skip(text, "\\t")) return false;
  }
}

bool skip_value(std::string_view& text, int depth) {
  if (text.starts_with('"')) return skip_string(text);
  const bool is_object = skip(text, "{");
  if (!is_object && !skip(text, "[")) return skip(text, "true") || skip(text, "false") || skip_number(text);
  const std::string_view end = is_object ? "}" : "]";
  if (skip(text, end)) return true;
  do {
    if (is_object && !(skip_string(text) && skip(text, ":"))) return false;
    if (depth == deepest_skipped || !skip_value(text, depth + 1)) return false;
  } while (skip(text, ","));
  return skip(text, end);
}

}  // namespace

std::string without_members(std::string_view object, std::span<const std::string_view> keys) {
  std::string kept;
  kept.reserve(object.size());
  std::string_view rest = object;
  for (std::string_view before = rest; skip(rest, kept.empty() ? "{" : ","); before = rest) {
    if (!skip_string(rest)) return std::string(object);
    const std::string_view key = before.substr(2, before.size() - rest.size() - 3);
    if (!skip(rest, ":") || !skip_value(rest, 0)) return std::string(object);
    if (kept.empty() || std::ranges::count(keys, key) == 0) kept += before.substr(0, before.size() - rest.size());
  }
  return rest.starts_with('}') ? kept.append(rest) : std::string(object);
}

}  // namespace weakspot::reports
