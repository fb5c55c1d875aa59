// The process's ties to whoever started it: results on standard output, complaints on standard error, and signals.
#pragma once

#include <string_view>

#include "harness/base/records/known_faults.h"
#include "harness/base/text/style.h"

namespace weakspot::cli {

Style output_style(Verbosity verbosity = Verbosity::normal);
/// For programs to read: it goes out as it is.
void print(std::string_view text);
/// For people to read: on a terminal, long lines are broken between words.
void say(std::string_view text);
/// Returns whether all output so far has gone out.
bool flush_output();
/// As above, and says so on standard error if the answer is no.
bool check_output();
bool has_lost_reader();
void complain(std::string_view message);
/// Names the lines that have matched nothing, unless only faults are to be shown.
void warn_of_unmatched(const reports::KnownFaults& known, Verbosity verbosity);
/// Complains if it cannot.
reports::ExitCode save(const std::string& path, std::string_view text);

/// From here on SIGINT, SIGTERM and SIGHUP only set `is_interrupted`.
void catch_interruptions();
bool is_interrupted();

}  // namespace weakspot::cli
