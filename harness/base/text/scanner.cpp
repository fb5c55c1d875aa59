#include "harness/base/text/scanner.h"

#include <algorithm>
#include <cctype>

namespace weakspot {
namespace {

constexpr size_t npos = std::string_view::npos;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

}  // namespace

Scanner::Scanner(const Source& source, Syntax syntax) : source_(&source), text_(source.text), syntax_(syntax) {
  skip_space();
}

void Scanner::set_syntax(Syntax syntax) {
  syntax_ = syntax;
  rewind(consumed_);
}

void Scanner::rewind(size_t offset) {
  offset_ = consumed_ = offset;
  while (!comments_.empty() && comments_.back().first >= offset) comments_.pop_back();
  skip_space();
}

std::string Scanner::uncommented_since(size_t start) const {
  std::string tokens;
  for (const auto& [from, to] : comments_) {
    if (from < start || from >= consumed_) continue;
    tokens.append(text_.substr(start, from - start)).append(" ");
    start = to;
  }
  return tokens.append(text_since(start));
}

int Scanner::line() const {
  const auto [from, to] = std::minmax(counted_to_, offset_);
  const auto between =
      static_cast<int>(std::ranges::count(std::string_view(source_->text).substr(from, to - from), '\n'));
  counted_line_ += offset_ < counted_to_ ? -between : between;
  counted_to_ = offset_;
  return counted_line_;
}

int Scanner::column() const { return static_cast<int>(offset_ - text_.substr(0, offset_).rfind('\n')); }

size_t Scanner::offset_of(int line, int column) const {
  size_t start = 0;
  for (int i = 1; i < line; ++i) start = text_.find('\n', start) + 1;
  return column > 0 ? start + column - 1 : std::min(text_.find_first_not_of(" \t", start), text_.size());
}

bool Scanner::starts_line() const { return text_.substr(consumed_, offset_ - consumed_).find('\n') != npos; }

bool Scanner::in_name(char c) const { return is_letter(c) || is_digit(c) || syntax_.name_marks.find(c) != npos; }

bool Scanner::starts_with_token(std::string_view ahead, std::string_view token) const {
  return ahead.starts_with(token) &&
         !(in_name(token.back()) && is_letter(token[0]) && ahead.size() > token.size() && in_name(ahead[token.size()]));
}

bool Scanner::sees_all(std::initializer_list<std::string_view> tokens) const {
  if (!sees(*tokens.begin())) return false;
  std::string_view ahead = rest();
  for (const std::string_view token : tokens) {
    if (!starts_with_token(ahead, token)) return false;
    ahead.remove_prefix(std::min(ahead.find_first_not_of(" \t\n", token.size()), ahead.size()));
  }
  return true;
}

bool Scanner::accept_all(std::initializer_list<std::string_view> tokens) {
  if (!sees_all(tokens)) return false;
  for (const std::string_view token : tokens) advance(token.size());
  return true;
}

bool Scanner::sees_number() const {
  const std::string_view digits = rest().substr(sees("-") || sees("+") ? 1 : 0);
  return !digits.empty() && is_digit(digits[0]);
}

std::string_view Scanner::peek_name() const {
  if (at_end() || !is_letter(text_[offset_])) return {};
  size_t end = offset_;
  while (end < text_.size() && in_name(text_[end])) ++end;
  if (end - offset_ > max_name_bytes) {
    fail_at(offset_, "this name is longer than the limit of {} bytes", max_name_bytes);
  }
  return text_.substr(offset_, end - offset_);
}

void Scanner::expect(std::string_view token) {
  if (!accept(token)) expected(fmt::format("'{}'", token));
}

std::string Scanner::name(std::string_view wanted) {
  std::string found(peek_name());
  if (found.empty()) expected(wanted);
  advance(found.size());
  return found;
}

int64_t Scanner::number() { return static_cast<int64_t>(number_of(64)); }

__int128_t Scanner::wide_number() { return static_cast<__int128_t>(number_of(128)); }

__uint128_t Scanner::number_of(unsigned bits) {
  if (!sees_number()) expected("a number");
  const bool negative = sees("-");
  std::string_view digits = rest().substr(negative || sees("+") ? 1 : 0);
  const bool hex = digits.starts_with("0x") || digits.starts_with("0X");
  if (hex) digits.remove_prefix(2);
  digits = digits.substr(0, digits.find_first_not_of(hex ? "0123456789abcdefABCDEF" : "0123456789"));
  __uint128_t value = 0;
  bool fits = !digits.empty();
  for (const char digit : digits) {
    fits &= !__builtin_mul_overflow(value, hex ? 16U : 10U, &value) &&
            !__builtin_add_overflow(value, digit <= '9' ? digit - '0' : std::tolower(digit) - 'a' + 10, &value);
  }
  if (!fits || value >> (bits - 1) > 1) fail_at(offset_, "expected a number that fits in {} bits", bits);
  advance(static_cast<size_t>(digits.end() - rest().begin()));
  return negative ? 0 - value : value;
}

std::string Scanner::quoted() {
  if (!sees("\"")) expected("a string in double quotes");
  const size_t end = rest().find('"', 1);
  if (end == npos) fail_at(offset_, "this string has no closing \"");
  std::string inner(rest().substr(1, end - 1));
  advance(end + 1);
  return inner;
}

std::string_view Scanner::until(std::string_view stops) {
  const std::string_view taken = rest().substr(0, rest().find_first_of(stops));
  advance(taken.size());
  return taken;
}

void Scanner::note_macro(const std::string& name) {
  if (!macros_) macros_ = std::make_shared<decltype(macros_)::element_type>();
  macros_->insert(name);
}

void Scanner::advance(size_t bytes) {
  if (macros_ && macros_->contains(rest().substr(0, bytes))) {
    fail_at(offset_, "'{}' is a macro, and one is supported only where it stands for a value, after its #define",
            rest().substr(0, bytes));
  }
  skip(bytes);
}

void Scanner::skip(size_t bytes) {
  if (offset_ >= furthest_ && bytes > 0 && ++tokens_ > max_tokens) {
    fail_at(offset_, "the file is longer than the limit of {} tokens", max_tokens);
  }
  consumed_ = offset_ += bytes;
  furthest_ = std::max(furthest_, offset_);
  skip_space();
}

void Scanner::skip_space() {
  while (!at_end()) {
    const size_t start = offset_;
    const char c = text_[offset_];
    if (is_space(c)) {
      ++offset_;
      continue;
    }
    if (c == '(' && syntax_.ml_comments && rest().starts_with("(*")) {
      skip_ml_comment();
    } else if ((c == '/' && rest().starts_with("//")) || (c == '#' && syntax_.hash_comments)) {
      offset_ = std::min(text_.find('\n', offset_), text_.size());
    } else if (c == '/' && rest().starts_with("/*")) {
      const size_t end = text_.find("*/", offset_ + 2);
      if (end == npos) fail_at(offset_, "this comment has no closing */");
      offset_ = end + 2;
    } else {
      return;
    }
    comments_.emplace_back(start, offset_);
  }
}

void Scanner::skip_comment() {
  const size_t start = offset_;
  skip_ml_comment();
  comments_.emplace_back(start, offset_);
  skip_space();
}

void Scanner::skip_ml_comment() {
  const size_t start = offset_;
  int depth = 0;
  do {
    if (at_end()) {
      offset_ = syntax_.ends_open_comment.empty() ? npos : text_.find(syntax_.ends_open_comment, start);
      if (offset_ == npos) fail_at(start, "this comment has no closing *)");
      return;
    }
    const int step = rest().starts_with("(*") ? 1 : rest().starts_with("*)") ? -1 : 0;
    depth += step;
    offset_ += step == 0 ? 1 : 2;
  } while (depth > 0);
}

void Scanner::expected(std::string_view wanted) const {
  if (at_end()) {
    fail_at(offset_, "expected {}, found the end of the {}", wanted,
            text_.size() == source_->text.size() ? "file" : "definition");
  }
  size_t end = offset_ + 1;
  while (end < text_.size() && end < offset_ + 40 &&
         (!starts_character(text_[end]) || (in_name(text_[offset_]) && in_name(text_[end])))) {
    ++end;
  }
  const auto first = static_cast<unsigned char>(text_[offset_]);
  if (first < ' ') fail_at(offset_, "expected {}, found the control character {:#04x}", wanted, first);
  fail_at(offset_, "expected {}, found '{}'", wanted, text_.substr(offset_, end - offset_));
}

Scanner::Detour::Detour(Scanner& scanner, size_t start, size_t end, Syntax syntax)
    : scanner_(scanner),
      text_(std::exchange(scanner.text_, std::string_view(scanner.source_->text).substr(0, end))),
      syntax_(std::exchange(scanner.syntax_, syntax)),
      offset_(scanner.offset_),
      consumed_(scanner.consumed_),
      furthest_(std::exchange(scanner.furthest_, start)),
      comments_(std::exchange(scanner.comments_, {})) {
  scanner.rewind(start);
}

Scanner::Detour::~Detour() {
  scanner_.text_ = text_;
  scanner_.syntax_ = syntax_;
  scanner_.offset_ = offset_;
  scanner_.consumed_ = consumed_;
  scanner_.furthest_ = furthest_;
  scanner_.comments_ = std::move(comments_);
}

Scanner::Nesting::Nesting(Scanner& scanner) : scanner_(scanner), outer_(scanner.depth_) { deepen(); }

void Scanner::Nesting::deepen() {
  if (++scanner_.depth_ > max_nesting) {
    scanner_.fail_at(scanner_.offset_, "this is nested deeper than the limit of {} levels", max_nesting);
  }
}

}  // namespace weakspot
