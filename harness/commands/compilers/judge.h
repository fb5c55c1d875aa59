// Holds the states of a test's compiled code against those that its source allows, and makes the record.
#pragma once

#include "harness/base/records/record.h"
#include "harness/commands/lift/compiled_states.h"
#include "harness/commands/lift/variants.h"
#include "harness/machine/codegen/toolchain.h"
#include "harness/model/reference/prediction.h"

namespace weakspot::compilers {

/// A test with all that is known of it before it is compiled.
struct SourceTest {
  SourceTest(const litmus::Test& its_test, reference::Prediction its_prediction, lang::Cut cut);

  const litmus::Test& test;
  reference::Prediction prediction;
  lift::InterleavingCheck check;
  std::vector<lang::Piece> pieces;  ///< of all threads, in order
};

/// A column: the toolchains whose code one record is about. There are several only if they are mixed.
using Toolchains = std::vector<const codegen::Toolchain*>;

struct Judgement {
  reports::TestRecord record;
  bool calls_libatomic = false;  ///< and that was the first reason for doubt
  // The text of each file of a violation.
  std::string assembly_test;
  std::string source_file;
  std::string_view extension;  ///< of `source_file`
};

/// Each piece has an alternative from each of `toolchains`.
Judgement judge(const SourceTest& source, const Toolchains& toolchains, const lift::PieceAlternatives& alternatives);

}  // namespace weakspot::compilers
