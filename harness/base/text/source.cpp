#include "harness/base/text/source.h"

#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdio>
#include <memory>
#include <optional>

#include "harness/base/text/error.h"

namespace weakspot {
namespace {

using File = std::unique_ptr<FILE, int (*)(FILE*)>;

char32_t take_unit(std::string_view& bytes, bool is_big_endian) {
  const char32_t high = static_cast<unsigned char>(bytes[is_big_endian ? 0 : 1]);
  const char32_t low = static_cast<unsigned char>(bytes[is_big_endian ? 1 : 0]);
  bytes.remove_prefix(2);
  return high << 8U | low;
}

char32_t take_utf16(std::string_view& bytes, bool is_big_endian) {
  const char32_t first = take_unit(bytes, is_big_endian);
  if (first >> 10U != 0x36 || bytes.empty()) return first;
  std::string_view rest = bytes;
  const char32_t second = take_unit(rest, is_big_endian);
  if (second >> 10U != 0x37) return first;
  bytes = rest;  // a surrogate pair
  return 0x10000 + ((first & 0x3FFU) << 10U | (second & 0x3FFU));
}

/// The character of the UTF-8 sequence at the start of `bytes`, which it consumes, if that is well formed.
std::optional<char32_t> take_utf8(std::string_view& bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  const auto length = static_cast<size_t>(std::countl_one(lead));
  if (length < 2 || length > 4 || length > bytes.size()) return std::nullopt;
  char32_t c = lead & (0x7FU >> length);
  for (const char byte : bytes.substr(1, length - 1)) {
    if (starts_character(byte)) return std::nullopt;
    c = c << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  bytes.remove_prefix(length);
  return c;
}

char32_t take_utf8_or_latin1(std::string_view& bytes) {
  if (const auto c = take_utf8(bytes)) return *c;
  const auto c = static_cast<unsigned char>(bytes[0]);
  bytes.remove_prefix(1);
  return c;
}

enum class Encoding : uint8_t { bytes, utf16_little, utf16_big };

Encoding encoding_of(std::string_view bytes) {
  // Without a mark, UTF-16 still gives itself away: every format here starts with an ASCII character.
  const bool is_wide = bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0);
  if (bytes.starts_with("\xFF\xFE") || (is_wide && bytes[1] == 0)) return Encoding::utf16_little;
  return bytes.starts_with("\xFE\xFF") || is_wide ? Encoding::utf16_big : Encoding::bytes;
}

void append_utf8(std::string& text, char32_t c) {
  if (c > 0x10FFFF || c >> 11U == 0x1B) c = 0xFFFD;
  const unsigned trailing = c < 0x80 ? 0 : c < 0x800 ? 1 : c < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> lead{0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[trailing] | c >> (6 * trailing));
  for (unsigned i = trailing; i-- > 0;) text += static_cast<char>(0x80U | (c >> (6 * i) & 0x3FU));
}

}  // namespace

std::string position(const Source& source, size_t offset) {
  const std::string_view before = std::string_view(source.text).substr(0, offset);
  const std::string_view own_line = before.substr(before.rfind('\n') + 1);
  return fmt::format("{}:{}:{}", source.name, std::ranges::count(before, '\n') + 1,
                     std::ranges::count_if(own_line, starts_character) + 1);
}

std::string excerpt(const Source& source, size_t offset) {
  // With its number and its dots, a line then fits a terminal of 80 columns.
  constexpr size_t most_whole = 72;
  constexpr size_t most_before = 42;
  constexpr size_t most_after = 24;
  const std::string_view text = source.text;
  // The end of the file shows as the end of its last line.
  if (offset >= text.size()) offset = text.find_last_not_of(" \t\n") + 1;
  const size_t line_start = text.substr(0, offset).rfind('\n') + 1;
  const size_t line_end = std::min(text.find('\n', offset), text.size());
  if (line_start == line_end) return {};
  const bool is_long = line_end - line_start > most_whole;
  size_t start = is_long ? std::max(line_start + most_before, offset) - most_before : line_start;
  size_t end = is_long ? std::min(line_end, start + most_before + most_after) : line_end;
  while (start < offset && !starts_character(text[start])) ++start;
  while (end < line_end && !starts_character(text[end])) ++end;
  const std::string number = std::to_string(std::ranges::count(text.substr(0, line_start), '\n') + 1);
  const std::string lead = start > line_start ? "..." : "";
  const size_t column = lead.size() + std::ranges::count_if(text.substr(start, offset - start), starts_character);
  return fmt::format("\n{} | {}{}{}\n{:{}} | {:>{}}", number, lead, text.substr(start, end - start),
                     end < line_end ? "..." : "", "", number.size(), "^", column + 1);
}

std::string_view text_of(std::span<const EmbeddedFile> files, std::string_view path) {
  const auto found = std::ranges::find(files, path, &EmbeddedFile::first);
  if (found == files.end()) throw std::logic_error(fmt::format("{} is not built in", path));
  return found->second;
}

std::string decode(std::string given) {
  if (std::ranges::all_of(given, [](unsigned char c) { return c != 0 && c != '\r' && c < 0x80; })) return given;
  std::string_view bytes = given;
  const Encoding encoding = encoding_of(bytes);
  if (encoding != Encoding::bytes) bytes.remove_suffix(bytes.size() % 2);
  std::string text;
  text.reserve(bytes.size());
  for (char32_t previous = 0; !bytes.empty();) {
    const char32_t c =
        encoding == Encoding::bytes ? take_utf8_or_latin1(bytes) : take_utf16(bytes, encoding == Encoding::utf16_big);
    const bool is_space = c == 0xA0 || (c >= 0x2000 && c <= 0x200A) || c == 0x202F || c == 0x3000;
    const bool is_invisible = c == 0xFEFF || c == 0x200B || (c == '\n' && previous == '\r');
    if (!is_invisible) append_utf8(text, is_space ? U' ' : c == '\r' ? U'\n' : c);
    previous = c;
  }
  return text;
}

std::string read_bytes(const std::string& path, size_t limit) {
  const File file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (!file) fail("cannot read {}: {}", path, system_reason());
  const auto check_size = [&](uintmax_t size) {
    if (size > limit) fail("{} is larger than the limit of {} MiB", path, limit >> 20U);
  };
  std::string bytes;
  if (struct stat found{}; fstat(fileno(file.get()), &found) == 0 && S_ISREG(found.st_mode)) {
    check_size(found.st_size);
    bytes.reserve(found.st_size);
  }
  std::array<char, 8192> block;  // NOLINT(cppcoreguidelines-pro-type-member-init): fread fills it
  while (const size_t got = std::fread(block.data(), 1, block.size(), file.get())) {
    check_size(bytes.size() + got);  // a pipe does not tell its size
    bytes.append(block.data(), got);
  }
  if (std::ferror(file.get())) fail("cannot read {}: {}", path, system_reason());
  return bytes;
}

Source read_source(const std::string& path, size_t limit) { return {path, decode(read_bytes(path, limit))}; }

void write_file(const std::string& path, std::string_view bytes) {
  const File file(std::fopen(path.c_str(), "wbe"), std::fclose);
  if (!file || std::fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size() || std::fflush(file.get()) != 0) {
    fail("cannot write {}: {}", path, system_reason());
  }
}

}  // namespace weakspot
