// Connects a campaign to the outside: standard output, the results file, reports, the progress bar and Ctrl-C.
#pragma once

#include "harness/campaign/options.h"

namespace weakspot::cli {

struct Outputs {
  std::string format;  ///< text, json or litmus7
  std::string results;
  std::vector<std::string> reports;
};

reports::Exit with_record_output(const Outputs& outputs,
                                 const std::function<reports::SummaryRecord(const campaign::Observer&)>& work);

}  // namespace weakspot::cli
