// Runs a campaign, and keeps its records.
#pragma once

#include "harness/commands/campaign/campaign.h"
#include "harness/testing/short_tests.h"
#include "harness/testing/testing.h"

namespace weakspot::campaign {

using namespace std::chrono_literals;
using reports::ExitCode;
using reports::Status;
using testing::says;

struct Results {
  Observer observer() {
    return {.record = [this](const reports::Record& record) {
      if (const auto* test = std::get_if<reports::TestRecord>(&record)) tests.push_back(*test);
    }};
  }

  std::vector<reports::TestRecord> tests;
  reports::SummaryRecord summary;
};

inline Results results_of(const Options& options) {
  Results results;
  results.summary = run(options, results.observer());
  return results;
}

}  // namespace weakspot::campaign
