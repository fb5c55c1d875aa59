// A diff as text: the verdict, and then each change once, with its hosts.
#pragma once

#include "harness/base/text/style.h"
#include "reports/analysis/diff.h"

namespace weakspot::reports {

std::string as_text(const Difference& difference, Style style);

}  // namespace weakspot::reports
