// What the text and the page say about a hunt. None of it is escaped.
#pragma once

#include "harness/base/records/record.h"

namespace weakspot::reports {

/// How the hunt came by the test, and whether the test shows by itself.
std::vector<std::string> spell(const Discovery& discovery);

/// What it found, what it ran, and what that is worth. Nothing if there was no hunt.
std::vector<std::string> hunt_evidence(const SummaryRecord& summary);

}  // namespace weakspot::reports
