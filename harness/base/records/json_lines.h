// Records as JSON Lines.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

#include "harness/base/records/record.h"

namespace weakspot::reports {

/// One line, with its newline.
std::string as_json(const Record& record);
/// As it stands in a record.
std::string as_json(const Diagram& diagram);

/// A brief record lacks what only the page of a single test shows, unless it is a violation.
enum class Detail : uint8_t { brief, full };

class NotJson : public std::runtime_error {
 public:
  NotJson() : std::runtime_error("this is not a record of weakspot, nor any JSON object") {}
};

/// Unknown fields are ignored, and a record of an unknown type comes back as nothing. Throws std::runtime_error for a
/// line that is no record, or is of a newer schema.
std::optional<Record> read_json(std::string_view line, Detail detail = Detail::full);

}  // namespace weakspot::reports
