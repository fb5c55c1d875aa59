#include "harness/base/records/witnesses.h"

namespace weakspot::reports {

Witnesses::Witnesses(std::string_view condition, uint64_t targets, uint64_t others) {
  const bool is_exists = condition.starts_with("exists");
  const bool is_forall = condition.starts_with("forall");
  kind = is_exists ? "Allowed" : is_forall ? "Required" : "Forbidden";
  satisfying = is_forall ? others : targets;
  breaking = is_forall ? targets : others;
  observation = satisfying == 0 ? "Never" : breaking == 0 ? "Always" : "Sometimes";
  positive = is_exists ? targets : others;
  negative = is_exists ? others : targets;
  is_validated = is_exists == (targets > 0);
}

}  // namespace weakspot::reports
