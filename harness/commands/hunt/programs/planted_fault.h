// Faults that are planted in a program on purpose. The share that the checker catches says what a clean hunt is worth.
#pragma once

#include "harness/commands/generator/program.h"
#include "harness/machine/runner/tuning/random.h"

namespace weakspot::hunt {

enum class PlantedFault : uint8_t { dropped_fence, split_update, non_temporal_store };

inline constexpr auto planted_fault_names =
    std::to_array<std::string_view>({"a fence dropped", "an update split", "a store made non-temporal"});

/// `program` with that fault in one of its instructions, wherever it stands. Its results lie as those of `program` do.
/// Nothing if it has no instruction for that.
std::optional<generator::Program> with_planted_fault(const generator::Program& program, PlantedFault fault,
                                                     runner::Random& random);

}  // namespace weakspot::hunt
