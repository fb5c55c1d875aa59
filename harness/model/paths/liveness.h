// Which registers still matter at the head of each loop.
#pragma once

#include <bitset>
#include <map>

#include "harness/litmus/test.h"

namespace weakspot::model {

/// A bit for each register, and one for the reservation of an exclusive pair.
using RegisterSet = std::bitset<litmus::max_registers + 1>;
constexpr size_t reservation_bit = litmus::max_registers;

/// For each Loop and each Label of a thread, the registers whose values there may be used later or observed.
using Heads = std::map<const litmus::Expr*, RegisterSet>;

Heads live_at_heads(const litmus::Test& test, int thread);

}  // namespace weakspot::model
