#include "harness/commands/verdict/explanation.h"

#include "harness/base/text/strings.h"
#include "harness/commands/verdict/rule_meanings.h"
#include "harness/litmus/state.h"

namespace weakspot::verdict {
namespace {

std::string marks_of(const litmus::Test& test, litmus::Tags tags) {
  std::string marks;
  for (const litmus::TagName& it : test.semantics().tags) {
    if (tags.has(it.tag) && !it.word.empty()) marks.append(" ").append(it.word);
  }
  return marks;
}

/// Bytes that are not one element are named by their offset and size, as in x+4/2.
std::string place_of(const litmus::Test& test, litmus::ByteRange bytes) {
  const litmus::Location& location = test.locations[bytes.location];
  if (!is_element(test, bytes)) return fmt::format("{}+{}/{}", location.name, bytes.offset, bytes.size);
  return location.is_array ? spell(test, element_at(test, bytes)) : location.name;
}

/// Where accesses have parts, hexadecimal shows which bytes came from where.
std::string value_at(const litmus::Test& test, litmus::ByteRange bytes, litmus::Value value, bool has_parts) {
  const litmus::Type type = type_of(test, bytes);
  const bool may_be_address = test.locations[bytes.location].may_hold_address;
  value = convert(value, type);
  if (!has_parts || (value >= 0 && value < 10) || (may_be_address && litmus::address_in(value))) {
    return spell_value(test, value, type, may_be_address);
  }
  return fmt::format("{:#x}", static_cast<__uint128_t>(convert(value, litmus::unsigned_type(bytes.size))));
}

std::string label_of(const litmus::Test& test, const model::ShownEvent& event, bool has_parts) {
  if (!event.read && !event.written) return "F" + marks_of(test, event.tags);
  std::vector<std::string> values;
  for (const auto& value : {event.read, event.written}) {
    if (value) values.push_back(value_at(test, event.bytes, *value, has_parts));
  }
  const char kind = values.size() == 2 ? 'U' : event.read ? 'R' : 'W';
  return fmt::format("{} {}={}{}", kind, place_of(test, event.bytes), join(values, "->"), marks_of(test, event.tags));
}

std::string subject_of(const litmus::Test& test, const litmus::PartialState& wanted, const model::Explanation& found) {
  if (found.state) return spell(test, *found.state);
  std::vector<std::string> parts;
  for (size_t i = 0; i < wanted.size(); ++i) {
    if (const auto value = wanted[i]) parts.push_back(spell_equality(test, i, *value) + ";");
  }
  return !parts.empty() ? join(parts, " ") : test.has_condition ? "the target" : "every state";
}

std::string reason_of(const model::AllowedSet& set, const model::Explanation& found) {
  switch (found.verdict) {
    case Verdict::allowed: return "This execution ends in it, and breaks no rule.";
    case Verdict::thin_air: return "Only executions with a cycle of dependencies and reads-from end in it.";
    case Verdict::unspecified: return "Only executions in which the model leaves the values of loads open end in it.";
    case Verdict::undefined:
      return fmt::format("The test is undefined: {}. {}", set.undefined.value_or(""),
                         !found.state
                             ? "No execution was found that ends there, but after this race any state is possible."
                         : found.check == nullptr ? "This execution ends in the state, and another has the race."
                                                  : "This execution has a race, and ends in the state.");
    case Verdict::unjudged:
      if (found.state) {
        return "This execution ends in it and breaks no rule, but the model cannot say that a machine may do it.";
      }
      return fmt::format("No execution was found that ends in it, but {}.", set.incomplete.value_or(""));
    case Verdict::forbidden: break;
  }
  if (found.check == nullptr) return "No execution ends in it, whichever writes its reads take their values from.";
  const std::string_view words = meaning_of_rule(found.check->name);
  return fmt::format("Every execution that ends in it breaks a rule of the model, and one is shown here. {}{}{}", words,
                     words.empty() ? "" : " ", fmt::format("The rule is {}: {}", found.check->name, found.check->text));
}

}  // namespace

reports::Diagram diagram_of(const litmus::Test& test, const model::Explanation& found, bool has_parts) {
  reports::Diagram diagram{.rule = found.check != nullptr ? found.check->name : "", .order = found.order};
  for (const model::ShownEvent& event : found.events) {
    diagram.events.push_back({event.thread, event.line, label_of(test, event, has_parts)});
  }
  diagram.edges = found.edges;
  diagram.cycle = found.witness;
  return diagram;
}

reports::Diagram explanation(const litmus::Test& test, const model::Model& model, const model::AllowedSet& set,
                             const litmus::PartialState& wanted, model::Deadline deadline) {
  model::Explanation found;
  try {
    found = explain(test, model, set, wanted, deadline);
  } catch (const model::LimitExceeded& limit) {
    return {.headline = test.name,
            .reason = fmt::format("No explanation was found: {}.", limit.what()),
            .is_conclusive = false};
  }
  reports::Diagram diagram = diagram_of(test, found, set.has_parts);
  diagram.headline =
      fmt::format("{}: {} is {} under {}", test.name, subject_of(test, wanted, found), name(found.verdict), model.name);
  diagram.reason = reason_of(set, found);
  diagram.is_conclusive = found.verdict != Verdict::unjudged;
  return diagram;
}

}  // namespace weakspot::verdict
