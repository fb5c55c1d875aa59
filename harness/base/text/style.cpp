#include "harness/base/text/style.h"

#include <sys/ioctl.h>

#include <cstdlib>

namespace weakspot {
namespace {

/// In fewer columns than this no table could be read, however it was broken.
constexpr size_t fewest_columns = 30;

size_t columns_of(int file) {
  winsize window{};
  const char* given = std::getenv("COLUMNS");
  size_t columns = given != nullptr ? std::strtoul(given, nullptr, 10) : isatty(file) != 0 ? 80 : 0;
  if (ioctl(file, TIOCGWINSZ, &window) == 0 && window.ws_col > 0) columns = window.ws_col;
  return columns < fewest_columns ? 0 : columns;
}

}  // namespace

bool is_terminal(int file) {
  const char* terminal = std::getenv("TERM");
  return isatty(file) != 0 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

Style Style::of(int file) {
  const char* refusal = std::getenv("NO_COLOR");
  return {is_terminal(file) && (refusal == nullptr || *refusal == '\0'), columns_of(file)};
}

}  // namespace weakspot
