// Lets results with hashes of version 1 be compared with later ones.
#pragma once

#include <span>

#include "harness/base/records/record.h"

namespace weakspot::reports {

/// Gives each of `old` the hash that its test has in `recent`. Tests that shared a hash are told apart by their files,
/// or else by their order.
void upgrade_hashes(std::span<TestRecord> old, std::span<const TestRecord> recent);

}  // namespace weakspot::reports
