// How text is shown: its emphasis, its width and how much of it there is.
#pragma once

#include <unistd.h>

#include <cstdint>
#include <string>
#include <string_view>

namespace weakspot {

/// Whether `file` is a terminal that can move its cursor.
bool is_terminal(int file);

enum class Verbosity : uint8_t { quiet, normal, verbose };

struct Style {
  bool has_colour = false;
  size_t columns = 0;  ///< 0 if a line may have any length, as in a file or a pipe
  Verbosity verbosity = Verbosity::normal;

  /// Honours NO_COLOR. Where `file` is no terminal, COLUMNS may give a width.
  static Style of(int file);

  [[nodiscard]] bool is_quiet() const { return verbosity == Verbosity::quiet; }
  [[nodiscard]] bool is_verbose() const { return verbosity == Verbosity::verbose; }
  /// How many items of a list to show, if `usual` are enough for most readers.
  [[nodiscard]] size_t at_most(size_t usual) const { return is_verbose() ? SIZE_MAX : usual; }

  [[nodiscard]] std::string bold(std::string_view text) const { return paint("1", text); }
  [[nodiscard]] std::string faint(std::string_view text) const { return paint("2", text); }
  [[nodiscard]] std::string good(std::string_view text) const { return paint("32", text); }
  [[nodiscard]] std::string warning(std::string_view text) const { return paint("33", text); }
  [[nodiscard]] std::string alarm(std::string_view text) const { return paint("1;31", text); }

  [[nodiscard]] std::string paint(std::string_view code, std::string_view text) const {
    return has_colour ? std::string("\33[").append(code).append("m").append(text).append("\33[0m") : std::string(text);
  }
};

}  // namespace weakspot
