// Has a compiler write assembly for many functions, with few calls.
#pragma once

#include "harness/commands/lift/function.h"
#include "harness/machine/codegen/build.h"

namespace weakspot::lift {

struct CompiledFunction {
  std::shared_ptr<const Listing> listing;  ///< which has others too
  std::string name;
  std::string failure;  ///< with the compiler's message, if there is no listing
};

/// Writes the source of a function with the name that it is given.
using FunctionWriter = std::function<std::string(const std::string& name)>;

/// A result for each piece. Those with the same source are compiled once, and one that the compiler rejects does not
/// take the others down with it. `toolchain.architecture` must be right.
std::vector<CompiledFunction> compile_pieces(std::span<const FunctionWriter> pieces,
                                             const codegen::Toolchain& toolchain, const codegen::BuildLimits& limits);

/// The command that makes assembly of a file of pieces, short of the files.
os::Command assembly_command(const codegen::Toolchain& toolchain);

/// The assembly for one file. Throws Error with the compiler's message.
std::string assembly_of(const std::string& source, const codegen::Toolchain& toolchain,
                        const os::ShouldStop& should_stop);

/// How a piece of `source` is called.
Call call_of(const litmus::Test& source, const lang::Piece& piece, const std::string& name);

/// The architecture under which the toolchain's assembly for a small test lifts correctly. Throws Error if there is
/// none.
const arch::Architecture& architecture_of_assembly(const codegen::Toolchain& toolchain,
                                                   const os::ShouldStop& should_stop = os::never);

}  // namespace weakspot::lift
