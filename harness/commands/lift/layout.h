// Puts the nodes of a Flow in a row, with the labels and the jumps that they then need.
#pragma once

#include "harness/commands/lift/flow.h"
#include "harness/commands/lift/function.h"

namespace weakspot::lift {

/// All nodes but the end. In this order only a loop jumps backwards, which is how the model tells one.
std::vector<size_t> in_reverse_postorder(const Flow& flow);

/// `code` has the instructions of each node. If there is a jump among them, it is the only one.
std::vector<LiftedLine> lay_out(const Flow& flow, const std::vector<size_t>& order,
                                const std::vector<std::vector<Decoded>>& code, Decoder& decoder,
                                const arch::CompilerOutput& output, const std::string& label_prefix);

}  // namespace weakspot::lift
