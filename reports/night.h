// One night of a fleet, boiled down to what an operator has to hear.
#pragma once

#include "reports/results.h"

namespace weakspot::reports {

struct Night {
  struct Violation {
    std::string host;
    TestRecord test;
  };
  struct Remark {
    std::string host;
    std::string text;
  };
  /// Hosts with one CPU model, microcode and kernel.
  struct Group {
    std::string description;
    std::vector<std::string> hosts;
    std::vector<Remark> oddities;
  };

  std::vector<Violation> violations;
  std::vector<Remark> missing;  ///< hosts with no whole run, or with tests that were not judged
  std::vector<Group> groups;    ///< the largest first
  size_t hosts = 0;
  size_t passed = 0;
  Exit exit = Exit::passed;
};

/// Holds one host's records at a time.
Night read_night(const std::string& folder);

std::string conclusion(const Night& night);
/// As in node[01-03,07],login.
std::string fold_hosts(const std::vector<std::string>& hosts);
std::string as_text(const Night& night, Style style);

constexpr uint64_t plenty = 1000;

/// Whether a state's count is far beyond what chance and the swings between runs could turn into none.
bool is_plentiful(const TestRecord& test, const Outcome& outcome);

}  // namespace weakspot::reports
