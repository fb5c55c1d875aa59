#include "harness/cli/console.h"

#include <cstdio>

#include "harness/text/error.h"
#include "reports/wording.h"

namespace weakspot::cli {
namespace {

/// Why standard output first failed.
std::string& output_failure() {
  static std::string failure;
  if (failure.empty() && std::ferror(stdout) != 0) failure = system_reason();
  return failure;
}

}  // namespace

reports::Style output_style() { return reports::Style::of(STDOUT_FILENO); }

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) output_failure();
}

bool flush_output() {
  std::fflush(stdout);
  return output_failure().empty();
}

bool check_output() {
  if (flush_output()) return true;
  complain("cannot write to standard output: " + output_failure());
  return false;
}

void complain(std::string_view message) {
  flush_output();
  std::fputs(fmt::format("{} {}\n", reports::Style::of(STDERR_FILENO).alarm("weakspot:"), reports::printable(message, "  ")).c_str(), stderr);
}

}  // namespace weakspot::cli
