// Files that people write, read as clean UTF-8 whichever editor saved them.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace weakspot {

struct Source {
  std::string name;  ///< what an error calls it
  std::string text;
};

/// "file:line:column"
std::string position(const Source& source, size_t offset);

/// Two lines to follow a message, each with a newline before it: the source's, and one with a caret under `offset`.
std::string excerpt(const Source& source, size_t offset);

/// Whether `byte` is the first of a character in UTF-8.
constexpr bool starts_character(char byte) { return static_cast<unsigned char>(byte) >> 6U != 2; }

/// The path and the text of a file built into the program; see `weakspot_embed` in scripts/cmake.
using EmbeddedFile = std::pair<std::string_view, std::string_view>;

/// Throws std::logic_error if none of `files` has that path.
std::string_view text_of(std::span<const EmbeddedFile> files, std::string_view path);

/// Takes UTF-8 or UTF-16 with or without a byte-order mark, or else Latin-1. Lines come out ending in \n, and
/// typographic spaces as plain ones.
std::string decode(std::string given);

constexpr size_t max_source_bytes = size_t{4} << 20U;

std::string read_bytes(const std::string& path, size_t limit);
Source read_source(const std::string& path, size_t limit = max_source_bytes);
void write_file(const std::string& path, std::string_view bytes);

}  // namespace weakspot
