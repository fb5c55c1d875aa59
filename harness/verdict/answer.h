// What models allow a test to do, without any run: as a table, as JSON, and as herd7 would print it.
#pragma once

#include <span>

#include "harness/verdict/reference.h"
#include "reports/style.h"

namespace weakspot::verdict {

/// A column for each ruling, with the states on which they differ marked.
std::string answer_as_text(const litmus::Test& test, std::span<const Ruling> rulings, reports::Style style);
std::string answer_as_json(const litmus::Test& test, const Ruling& ruling);
std::string answer_as_herd7(const litmus::Test& test, const Ruling& ruling);

}  // namespace weakspot::verdict
