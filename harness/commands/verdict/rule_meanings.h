// The rules of the built-in models, in words.
#pragma once

#include <string_view>

namespace weakspot::verdict {

/// What is wrong with an execution that breaks the rule of this name, as a sentence. Empty for an unknown name.
std::string_view meaning_of_rule(std::string_view name);

}  // namespace weakspot::verdict
