#include "harness/text/source.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdio>
#include <memory>
#include <optional>

#include "harness/text/error.h"

namespace weakspot {
namespace {

using File = std::unique_ptr<FILE, int (*)(FILE*)>;

std::u32string from_utf16(std::string_view bytes, bool big_endian) {
  std::u32string text;
  for (size_t i = 0; i + 1 < bytes.size(); i += 2) {
    const char32_t first = static_cast<unsigned char>(bytes[i]);
    const char32_t second = static_cast<unsigned char>(bytes[i + 1]);
    const char32_t unit = big_endian ? first << 8U | second : second << 8U | first;
    if (unit >> 10U == 0x37 && !text.empty() && text.back() >> 10U == 0x36) {  // a surrogate pair
      text.back() = 0x10000 + ((text.back() & 0x3FFU) << 10U | (unit & 0x3FFU));
    } else {
      text += unit;
    }
  }
  return text;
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

std::u32string from_utf8_or_latin1(std::string_view bytes) {
  std::u32string text;
  while (!bytes.empty()) {
    if (const auto c = take_utf8(bytes)) {
      text += *c;
    } else {
      text += static_cast<unsigned char>(bytes[0]);
      bytes.remove_prefix(1);
    }
  }
  return text;
}

std::u32string characters(std::string_view bytes) {
  // Without a mark, UTF-16 still gives itself away: every format here starts with an ASCII character.
  const bool wide = bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0);
  if (bytes.starts_with("\xFF\xFE") || (wide && bytes[1] == 0)) return from_utf16(bytes, false);
  if (bytes.starts_with("\xFE\xFF") || wide) return from_utf16(bytes, true);
  return from_utf8_or_latin1(bytes);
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

std::string decode(std::string_view bytes) {
  if (std::ranges::all_of(bytes, [](unsigned char c) { return c != 0 && c != '\r' && c < 0x80; })) {
    return std::string(bytes);
  }
  std::string text;
  char32_t previous = 0;
  for (const char32_t c : characters(bytes)) {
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
  std::string bytes;
  std::array<char, 8192> block;  // NOLINT(cppcoreguidelines-pro-type-member-init): fread fills it
  while (const size_t got = std::fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block.data(), got);
    if (bytes.size() > limit) fail("{} is larger than the limit of {} MiB", path, limit >> 20U);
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
