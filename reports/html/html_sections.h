// The fields of the page's other sections.
#pragma once

#include "harness/base/records/results.h"
#include "reports/analysis/core_pairs.h"
#include "reports/analysis/matrix.h"
#include "reports/html/html_page.h"

namespace weakspot::reports {

// These two have a column for each run.
Rows machine_rows(const std::vector<Run>& runs);
void add_profiles(Fields& fields, const std::vector<Run>& runs);

Fields matrix_of(const Matrix& matrix);
Fields heat_map_of(const CorePairs& pairs);

}  // namespace weakspot::reports
