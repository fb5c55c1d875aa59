// Connects a campaign to the outside: standard output, the results file, the progress bar and Ctrl-C.
#pragma once

#include "harness/campaign/options.h"

namespace weakspot::cli {

/// `format` is text, json or litmus7, and `path` is that of --out, or empty.
reports::Exit with_record_output(const std::string& format, const std::string& path,
                                 const std::function<reports::SummaryRecord(const campaign::Observer&)>& work);

}  // namespace weakspot::cli
