// Records as text for a terminal: a table for each test, and a summary that repeats whatever needs attention.
#pragma once

#include <string>
#include <vector>

#include "reports/matrix.h"
#include "reports/record.h"
#include "reports/style.h"

namespace weakspot::reports {

class TextReport {
 public:
  explicit TextReport(Style style) : style_(style) {}

  /// Takes a run's records in their order, and returns the text of each.
  std::string operator()(const MachineRecord& machine) const;
  std::string operator()(const TestRecord& test);
  std::string operator()(const SummaryRecord& summary) const;

 private:
  Style style_;
  std::vector<std::string> findings_;
  Matrix matrix_;
};

}  // namespace weakspot::reports
