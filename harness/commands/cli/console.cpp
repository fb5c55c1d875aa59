#include "harness/commands/cli/console.h"

#include <poll.h>

#include <csignal>
#include <cstdio>
#include <system_error>

#include "harness/base/text/error.h"
#include "harness/base/text/source.h"
#include "harness/base/text/wording.h"
#include "harness/base/text/wrapping.h"

namespace weakspot::cli {
namespace {

volatile std::sig_atomic_t was_signalled = 0;

/// The errno with which standard output first failed, or 0.
int output_error() {
  static int error = 0;
  if (error == 0 && std::ferror(stdout) != 0) error = errno;
  return error;
}

}  // namespace

Style output_style(Verbosity verbosity) {
  Style style = Style::of(STDOUT_FILENO);
  style.verbosity = verbosity;
  return style;
}

void say(std::string_view text) { print(wrapped(text, output_style().columns)); }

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
  if (output_error() != EPIPE) {
    complain("cannot write to standard output: " + std::generic_category().message(output_error()));
  }
  return false;
}

void complain(std::string_view message) {
  flush_output();
  const Style style = Style::of(STDERR_FILENO);
  const std::string text = fmt::format("{} {}\n", style.alarm("weakspot:"), printable(message, "  "));
  std::fputs(wrapped(text, style.columns).c_str(), stderr);
}

void warn_of_unmatched(const reports::KnownFaults& known, Verbosity verbosity) {
  if (verbosity == Verbosity::quiet) return;
  for (const std::string& warning : known.unmatched_lines()) complain(warning);
}

bool has_lost_reader() {
  pollfd output{STDOUT_FILENO, 0, 0};
  return output_error() != 0 || poll(&output, 1, 0) > 0;
}

reports::ExitCode save(const std::string& path, std::string_view text) {
  try {
    write_file(path, text);
    return reports::ExitCode::passed;
  } catch (const Error& error) {
    complain(error.what());
    return reports::ExitCode::incomplete;
  }
}

/// A second SIGINT has its usual effect. Under nohup, SIGHUP stays ignored.
void catch_interruptions() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action {};
    sigaction(signal, nullptr, &action);
    if (signal == SIGHUP && action.sa_handler == SIG_IGN) continue;
    action.sa_handler = [](int) { was_signalled = 1; };
    action.sa_flags = static_cast<int>(SA_RESTART | (signal == SIGINT ? SA_RESETHAND : 0));
    sigaction(signal, &action, nullptr);
  }
}

bool is_interrupted() { return was_signalled != 0; }

}  // namespace weakspot::cli
