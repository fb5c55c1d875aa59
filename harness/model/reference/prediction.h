// What a model or a herd7 log says that a test may do, and from that the verdict on any state.
#pragma once

#include <string>

#include "harness/model/allowed.h"

namespace weakspot::reference {

struct Prediction {
  std::string source;                   ///< the name of the model or the log
  const model::Model* model = nullptr;  ///< none for a log; it lives as long as its Reference
  model::AllowedSet set;

  /// The model sought a data race in every execution, and found none.
  [[nodiscard]] bool is_race_free() const {
    return model != nullptr && model->has(model::Check::Role::definedness) && !set.undefined && !set.incomplete;
  }
};

Verdict verdict_of(const litmus::Test& test, const Prediction& prediction, const litmus::State& state);

/// What the prediction assumes, and why a state that it lacks may be no violation, as sentences. Most tests have none.
std::vector<std::string> caveats_of(const litmus::Test& test, const Prediction& prediction);

/// Why `verdict_of` gives `unjudged` for `state`.
std::string why_unjudged(const litmus::Test& test, const Prediction& prediction, const litmus::State& state);
/// The reason for a state that the model itself flags so.
std::string why_left_open(const Prediction& prediction);

}  // namespace weakspot::reference
