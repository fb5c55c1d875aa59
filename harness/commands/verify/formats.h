// What `weakspot verify` prints.
#pragma once

#include "harness/base/text/style.h"
#include "harness/commands/verify/orders.h"

namespace weakspot::verify {

struct Verified {
  std::string name;
  std::string dialect;
  const litmus::Test* test = nullptr;  ///< none if it could not be read
  std::string model;
  Answer answer;
  std::optional<Changes> orders;  ///< the cure of a failure, or the weakest orders of a test that holds
};

std::string as_text(const Verified& verified, Style style);
/// One line.
std::string as_json(const Verified& verified);
/// Such as "3 tests: 2 hold, 1 hang".
std::string totals(const std::map<Result, size_t>& results);

}  // namespace weakspot::verify
