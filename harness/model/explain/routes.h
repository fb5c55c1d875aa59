// Spells out a pair of a derived relation as the shortest chain of basic edges that puts it there.
#pragma once

#include <string>
#include <vector>

#include "harness/base/records/diagram.h"
#include "harness/model/executions/evaluator.h"

namespace weakspot::model {

using RouteEdge = reports::Diagram::Edge;
using Route = std::vector<RouteEdge>;

/// What `check` objects to, or raises its flag for, in the execution that `relations` is on: a shortest cycle, or the
/// ways by which a pair gets into a relation that should be empty.
Route witness(const Model& model, Evaluator& relations, const Check& check);

}  // namespace weakspot::model
