// What models allow a test to do, without any run: as a table, as JSON, and as herd7 would print it.
#pragma once

#include <span>

#include "harness/base/text/style.h"
#include "harness/model/reference/reference.h"

namespace weakspot::reference {

/// A column for each prediction, with the states on which they differ marked.
std::string prediction_as_text(const litmus::Test& test, std::span<const Prediction> predictions, Style style);
std::string prediction_as_json(const litmus::Test& test, const Prediction& prediction);
std::string prediction_as_herd7(const litmus::Test& test, const Prediction& prediction);

}  // namespace weakspot::reference
