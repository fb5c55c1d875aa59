// One `weakspot check-compiler`: from the names of tests and compilers to their records. No test runs.
#pragma once

#include "harness/commands/campaign/options.h"

namespace weakspot::compilers {

struct Options : campaign::Options {
  /// Each thread is cut into pieces, and any toolchain for the architecture may have compiled any piece.
  bool mixes = false;
};

/// Throws, before any record, if it cannot start. After that a fault costs only the record of its test.
reports::SummaryRecord check(const Options& options, const campaign::Observer& observer);

}  // namespace weakspot::compilers
