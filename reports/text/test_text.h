// One test's record as text: on one line, or in full.
#pragma once

#include "harness/base/records/record.h"
#include "harness/base/text/style.h"

namespace weakspot::reports {

/// Its name, its status, and what it ran under. It has no newline.
std::string heading(const TestRecord& test, Style style);
/// Its table of states, and all that is known of a violation.
std::string in_full(const TestRecord& test, Style style);
/// The same for a compiler's code. That of a test which passed is shown only if `shows_code`.
std::string code_in_full(const TestRecord& test, bool shows_code, Style style);

/// The names of the columns of `on_one_line`.
std::string column_names(bool is_of_compilers, Style style);
std::string on_one_line(const TestRecord& test, bool names_toolchain, Style style);

/// What is amiss in a test, beyond what its status says: "claim broken", say. Empty if nothing is.
std::string warning_of(const TestRecord& test);

}  // namespace weakspot::reports
