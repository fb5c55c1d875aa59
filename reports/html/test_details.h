// All that the page shows of one test when it is opened, as the JSON that page.js draws.
#pragma once

#include "harness/base/records/record.h"

namespace weakspot::reports {

std::string details_as_json(const std::string& host, const TestRecord& test);

}  // namespace weakspot::reports
