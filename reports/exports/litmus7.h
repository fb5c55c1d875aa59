// Records as a litmus7 log, for mcompare7 and the tools around it.
#pragma once

#include <string>

#include "harness/base/records/record.h"

namespace weakspot::reports {

/// Nothing for a test without outcomes. There is no Hash line: herd's is of its own syntax tree, and mcompare7 refuses
/// logs whose hashes differ.
std::string as_litmus7(const TestRecord& test);

}  // namespace weakspot::reports
