// A pack: tests with their allowed states and compiled kernels, so that a node needs no compiler.
//
// The file is a line "weakspot pack VERSION", a line with the digest of the rest, and the rest in CBOR. Its kernels
// keep to the contract in kernel/kernel.h, which is therefore part of the format.
#pragma once

#include "harness/campaign/plan.h"

namespace weakspot::fleet {

struct Packed {
  std::string bytes;
  std::map<litmus::Architecture, size_t> tests;  ///< how many run on each
};

/// For the architectures that the compilers build for. Throws unless every test that applies to one can be packed.
Packed make_pack(const campaign::Options& options, const campaign::Observer& observer);

/// Whether the file is meant as one, damaged or not.
bool is_pack(const std::string& path);

/// A Planner for options whose one test is a pack.
campaign::Plan plan_from_pack(const campaign::Options& options, const campaign::Stopwatch& stopwatch);

/// Of its tests, whichever architecture they are for.
std::set<std::string> hashes_in_pack(const std::string& path);

}  // namespace weakspot::fleet
