// A hunt: it makes new tests until its time ends, and reports each kind of violation that they show.
#pragma once

#include "harness/commands/campaign/plan.h"

namespace weakspot::hunt {

/// Of a campaign's options it takes the budget, the model, the CPUs, the compilers, the seed and `stops_on_violation`.
/// Its findings go where `reproducers` says.
struct Options : campaign::Options {
  std::optional<uint64_t> only_program;  ///< the seed of one long program, to run again and again
};

/// From the machine's record to the summary. Throws, before any record, if it cannot start.
reports::SummaryRecord run(const Options& options, const campaign::Observer& observer);

/// As the first stage of a campaign, with the model and the compilers of its plan. A pack's plan has no compiler.
void run_before_tests(Options options, const campaign::Plan& plan, const campaign::Observer& observer,
                      reports::SummaryRecord& summary);

}  // namespace weakspot::hunt
