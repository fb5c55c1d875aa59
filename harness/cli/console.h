// Results go to standard output, and complaints to standard error.
#pragma once

#include <string_view>

#include "reports/style.h"

namespace weakspot::cli {

reports::Style output_style();
void print(std::string_view text);
/// Returns whether all output so far has gone out.
bool flush_output();
/// The same, and complains if not.
bool check_output();
void complain(std::string_view message);

}  // namespace weakspot::cli
