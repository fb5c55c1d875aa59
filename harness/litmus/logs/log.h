// Reads the logs of herd7, which list allowed states, and of litmus7, which count observed ones.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "harness/base/text/source.h"

namespace weakspot::litmus {

struct LoggedState {
  std::string text;
  uint64_t count = 0;  ///< in a histogram
};

struct LogEntry {
  std::string name;
  std::string position;  ///< file:line
  bool is_histogram = false;
  std::vector<LoggedState> states;
  /// All the states that it announces are there. herd7's verdict after them must be too, since it may say Loop.
  bool is_whole = false;
  bool is_undefined = false;
  bool met_loop_bound = false;
  double seconds = 0;
  std::optional<Source> test;  ///< if the log has it ahead of the entry, where litmus7 prints it
};

/// It may be quoted from mail. Whatever else stands between the entries is ignored. A log with no entry is an Error.
std::vector<LogEntry> read_log(const Source& source);
std::vector<LogEntry> read_log_file(const std::string& path);

}  // namespace weakspot::litmus
