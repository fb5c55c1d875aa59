// A pack: tests with their allowed states and machine code, so that a node needs no compiler.
//
// Its code keeps to the contract in codegen/compiled_test.h, which is therefore part of the format.
#pragma once

#include "harness/commands/campaign/plan.h"
#include "harness/commands/fleet/pack_file.h"

namespace weakspot::fleet {

struct Packed {
  std::string bytes;
  std::map<std::string_view, size_t> tests;  ///< how many run on each architecture
  std::vector<std::string> left_out;         ///< the catalogue's tests that fit no compiler, or not the model
};

/// For the architectures that the compilers build for. Throws unless every test that applies to one can be packed.
Packed make_pack(const campaign::Options& options, const campaign::Observer& observer);

/// A Planner for options whose one test is a pack.
campaign::Plan plan_from_pack(const campaign::Options& options, const campaign::Stopwatch& stopwatch);

struct PackIndex {
  /// The same for two packs of the same tests, allowed states and toolchains.
  std::string identity;
  std::vector<litmus::Test> tests;           ///< whichever architecture they are for
  std::vector<catalogue::Selected> refused;  ///< an earlier release read them, and this one does not
};

PackIndex index_of_pack(const std::string& path);

}  // namespace weakspot::fleet
