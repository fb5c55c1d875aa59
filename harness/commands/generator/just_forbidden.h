// The search for tests whose target a model forbids, but would allow after any one weakening.
#pragma once

#include "harness/commands/generator/family.h"

namespace weakspot::generator {

/// `member` under each choice of orders for its calls with which it is just forbidden. So one that has no calls gives
/// itself or nothing.
std::vector<Member> just_forbidden(const Member& member, const FamilyChoices& choices);

}  // namespace weakspot::generator
