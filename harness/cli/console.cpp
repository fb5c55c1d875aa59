#include "harness/cli/console.h"

#include <fmt/core.h>

#include <cstdio>
#include <system_error>

#include "reports/wording.h"

namespace weakspot::cli {
namespace {

/// The errno with which standard output first failed, or 0.
int output_error() {
  static int error = 0;
  if (error == 0 && std::ferror(stdout) != 0) error = errno;
  return error;
}

}  // namespace

reports::Style output_style() { return reports::Style::of(STDOUT_FILENO); }

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) output_error();
}

bool flush_output() {
  std::fflush(stdout);
  return output_error() == 0;
}

bool check_output() {
  if (flush_output()) return true;
  // A reader that has had enough, such as head, is no news.
  if (output_error() != EPIPE) complain("cannot write to standard output: " + std::generic_category().message(output_error()));
  return false;
}

void complain(std::string_view message) {
  flush_output();
  std::fputs(fmt::format("{} {}\n", reports::Style::of(STDERR_FILENO).alarm("weakspot:"), reports::printable(message, "  ")).c_str(), stderr);
}

}  // namespace weakspot::cli
