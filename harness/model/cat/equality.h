// Compares the checks of two models by their formulas, whatever names the models give to them and to their parts.
#pragma once

#include "harness/model/cat/model.h"

namespace weakspot::model {

/// The check of `among` that is built from the same operations as `check` of `model`, if there is one.
const Check* find_same_check(const Model& among, const Model& model, const Check& check);

}  // namespace weakspot::model
