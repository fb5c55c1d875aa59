#include <fmt/core.h>

#include <algorithm>

#include "reports/json_document.h"
#include "reports/json_fields.h"
#include "reports/json_lines.h"

namespace weakspot::reports {
namespace {

struct Reader {
  static void expect(bool holds, const char* what) {
    if (!holds) throw std::runtime_error(fmt::format("it is not {}", what));
  }

  static std::string_view text_of(const JsonValue& json) {
    expect(json.IsString(), "a string");
    return {json.GetString(), json.GetStringLength()};
  }

  template <typename T>
  void decode(const JsonValue& json, T& value) const {
    if constexpr (std::same_as<T, std::string>) {
      value = text_of(json);
    } else if constexpr (std::same_as<T, double>) {
      expect(json.IsNumber(), "a number");
      value = json.GetDouble();
    } else if constexpr (Scalar<T>) {
      expect(json.Is<T>(), std::same_as<T, bool> ? "true or false" : "a whole number in its range");
      value = json.Get<T>();
    } else if constexpr (Named<T>) {
      const auto names = names_of(value);
      const auto* found = std::ranges::find(names, text_of(json));
      expect(found != names.end(), "one of its values");
      value = static_cast<T>(found - names.begin());
    } else if constexpr (List<T>) {
      expect(json.IsArray(), "a list");
      value.reserve(json.Size());
      for (const JsonValue& item : json.GetArray()) decode(item, value.emplace_back());
    } else if constexpr (requires { value.has_value(); }) {
      decode(json, value.emplace());
    } else {
      expect(json.IsObject(), "an object");
      const Reader reader{json, wants_detail};
      fields(reader, value);
    }
  }

  void fixed(std::string_view key, auto& value) const {
    if (!(*this)(key, value)) throw std::runtime_error(fmt::format("the field '{}' is missing", key));
  }

  /// Returns whether the field is there.
  bool operator()(std::string_view key, auto& value) const {
    const auto found = object.FindMember(JsonValue(key.data(), static_cast<rapidjson::SizeType>(key.size())));
    if (found == object.MemberEnd() || found->value.IsNull()) return false;
    try {
      decode(found->value, value);
      return true;
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(fmt::format("in '{}': {}", key, error.what()));
    }
  }

  const JsonValue& object;
  bool wants_detail;
};

void check_indices(const std::optional<Diagram>& diagram) {
  if (!diagram) return;
  const size_t events = diagram->events.size();
  const auto is_inside = [&](const Diagram::Edge& edge) { return edge.from < events && edge.to < events; };
  if (!std::ranges::all_of(diagram->edges, is_inside) || !std::ranges::all_of(diagram->cycle, is_inside) ||
      !std::ranges::all_of(diagram->events, [](const Diagram::Event& event) {
        return event.thread >= Diagram::Event::initial && event.thread < 1000;
      })) {
    throw std::runtime_error("a diagram names an event or a thread that it does not have");
  }
}

/// So that no report has to doubt a record.
TestRecord checked(TestRecord test) {
  check_indices(test.diagram);
  for (const Outcome& outcome : test.outcomes) check_indices(outcome.explanation);
  for (const Placement& placement : test.placements) {
    if (placement.counts.size() != test.outcomes.size()) {
      throw std::runtime_error("a placement does not have a count for each outcome");
    }
  }
  if (test.violations() > 0 && test.status != Status::violation) {
    throw std::runtime_error("it has a forbidden outcome, and its status is not 'violation'");
  }
  if (test.status == Status::ok && std::ranges::count(test.outcomes, Verdict::unjudged, &Outcome::verdict) > 0) {
    throw std::runtime_error("it has an unjudged outcome, and its status is 'ok'");
  }
  return test;
}

template <typename Kind>
Kind decoded(const Reader& reader) {
  Kind record;
  fields(reader, record);
  return record;
}

}  // namespace

std::optional<Record> read_json(std::string_view line, Detail detail) {
  const JsonDocument json(line);
  const Reader reader{json, detail == Detail::full};
  std::string type;
  int schema = current_schema;
  reader.fixed("type", type);
  reader("schema", schema);
  if (schema > current_schema) {
    throw std::runtime_error(
        fmt::format("it has schema {}, and this weakspot reads up to {}; use a newer one", schema, current_schema));
  }
  if (type == type_names[0]) return decoded<MachineRecord>(reader);
  if (type == type_names[1]) return checked(decoded<TestRecord>(reader));
  if (type == type_names[2]) return decoded<SummaryRecord>(reader);
  if (type == type_names[3]) return decoded<AbsenceRecord>(reader);
  return std::nullopt;
}

}  // namespace weakspot::reports
