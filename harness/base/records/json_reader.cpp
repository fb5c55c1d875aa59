#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "harness/base/records/json_document.h"
#include "harness/base/records/json_fields.h"
#include "harness/base/records/json_filter.h"
#include "harness/base/records/json_lines.h"
#include "harness/base/text/strings.h"

namespace weakspot::reports {
namespace {

class Reader {
 public:
  explicit Reader(const JsonValue& object) : object_(object), expected_(object.first()) {}

  void fixed(std::string_view key, auto& value) {
    if (!(*this)(key, value)) throw std::runtime_error(fmt::format("the field '{}' is missing", key));
  }

  /// Returns whether the field is there.
  bool operator()(std::string_view key, auto& value) {
    const JsonValue* found = find(key);
    if (found == nullptr || std::holds_alternative<std::nullptr_t>(found->content)) return false;
    expected_ = found->next();
    try {
      decode(*found, value);
      return true;
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(fmt::format("in '{}': {}", key, error.what()));
    }
  }

 private:
  [[nodiscard]] const JsonValue* find(std::string_view key) const {
    if (expected_ != object_.next() && expected_->key == key) return expected_;
    for (const JsonValue* member = object_.first(); member != object_.next(); member = member->next()) {
      if (member->key == key) return member;
    }
    return nullptr;
  }

  static void expect(bool holds, const char* what) {
    if (!holds) throw std::runtime_error(fmt::format("it is not {}", what));
  }

  template <typename Content>
  static Content expect(const JsonValue& json, const char* what) {
    expect(std::holds_alternative<Content>(json.content), what);
    return std::get<Content>(json.content);
  }

  template <typename Number>
  static Number number_of(const JsonValue& json) {
    const auto* positive = std::get_if<uint64_t>(&json.content);
    const auto* negative = std::get_if<int64_t>(&json.content);
    if constexpr (std::integral<Number>) {
      expect((positive && std::in_range<Number>(*positive)) || (negative && std::in_range<Number>(*negative)),
             "a whole number in its range");
    } else if (!positive && !negative) {
      return expect<double>(json, "a number");
    }
    return positive ? static_cast<Number>(*positive) : static_cast<Number>(*negative);
  }

  template <typename T>
  static void decode(const JsonValue& json, T& value) {
    if constexpr (std::same_as<T, std::string>) {
      value = expect<std::string_view>(json, "a string");
    } else if constexpr (std::same_as<T, bool>) {
      value = expect<bool>(json, "true or false");
    } else if constexpr (Scalar<T>) {
      value = number_of<T>(json);
    } else if constexpr (Named<T>) {
      const auto names = names_of(value);
      const auto* found = std::ranges::find(names, expect<std::string_view>(json, "a string"));
      // A later release may have more commands, and their records can still be read.
      expect(found != names.end() || std::same_as<T, RunKind>, "one of its values");
      if (found != names.end()) value = static_cast<T>(found - names.begin());
    } else if constexpr (List<T>) {
      expect<JsonValue::Array>(json, "a list");
      size_t count = 0;
      for (const JsonValue* item = json.first(); item != json.next(); item = item->next()) ++count;
      value.reserve(count);
      for (const JsonValue* item = json.first(); item != json.next(); item = item->next()) {
        decode(*item, value.emplace_back());
      }
    } else if constexpr (requires { value.has_value(); }) {
      decode(json, value.emplace());
    } else {
      expect<JsonValue::Object>(json, "an object");
      Reader reader(json);
      fields(reader, value);
    }
  }

  const JsonValue& object_;
  const JsonValue* expected_;  ///< next, since fields are read in the order in which they were written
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

/// Refuses a record whose parts do not fit together, so that no report has to check that.
void check(const TestRecord& test) {
  check_indices(test.diagram);
  if (test.code) check_indices(test.code->execution);
  for (const Outcome& outcome : test.outcomes) check_indices(outcome.explanation);
  for (const Placement& placement : test.placements) {
    if (placement.counts.size() != test.outcomes.size()) {
      throw std::runtime_error("a placement does not have a count for each outcome");
    }
  }
  const bool has_violation =
      test.code ? std::ranges::count(test.outcomes, Verdict::forbidden, &Outcome::verdict) > 0 : test.violations() > 0;
  if (has_violation && test.status != Status::violation) {
    throw std::runtime_error("it has a forbidden outcome, and its status is not 'violation'");
  }
  if (test.status == Status::ok && std::ranges::count(test.outcomes, Verdict::unjudged, &Outcome::verdict) > 0) {
    throw std::runtime_error("it has an unjudged outcome, and its status is 'ok'");
  }
}

/// For a stored record that does not name its kind.
RunKind kind_by_other_fields(const MachineRecord& machine) {
  if (machine.cpus.empty()) return machine.toolchains.empty() ? RunKind::import : RunKind::check_compiler;
  std::string_view command = machine.command;
  take_until(command, ' ');
  return take_until(command, ' ') == "hunt" ? RunKind::hunt : RunKind::run;
}

template <typename Kind>
std::optional<Record> decoded(Reader& reader) {
  std::optional<Record> record(std::in_place, std::in_place_type<Kind>);
  fields(reader, std::get<Kind>(*record));
  if constexpr (std::same_as<Kind, TestRecord>) check(std::get<Kind>(*record));
  if constexpr (std::same_as<Kind, MachineRecord>) {
    auto& machine = std::get<Kind>(*record);
    if (!reader("kind", machine.kind)) machine.kind = kind_by_other_fields(machine);
  }
  if constexpr (std::same_as<Kind, AbsenceRecord>) {
    // Stored records may say so only in their reason.
    auto& absence = std::get<Kind>(*record);
    absence.is_drained |= absence.cause == Cause::down && absence.reason.starts_with("Slurm has it as drain");
  }
  return record;
}

std::optional<Record> parse_record(std::string_view line) {
  const JsonDocument json(line);
  Reader reader(json.root());
  std::string type;
  int schema = current_schema;
  reader.fixed("type", type);
  reader("schema", schema);
  if (schema > current_schema) {
    throw std::runtime_error(
        fmt::format("it has schema {}, and this weakspot reads up to {}; use a newer one", schema, current_schema));
  }
  if (type == type_names[0]) return decoded<MachineRecord>(reader);
  if (type == type_names[1]) return decoded<TestRecord>(reader);
  if (type == type_names[2]) return decoded<SummaryRecord>(reader);
  if (type == type_names[3]) return decoded<AbsenceRecord>(reader);
  return std::nullopt;
}

std::vector<std::string_view> keys_of_detail() {
  std::vector<std::string_view> keys;
  const auto add_key = [&](std::string_view key, const auto& /*value*/) { keys.push_back(key); };
  const TestRecord any;
  detail_fields(add_key, any);
  return keys;
}

std::optional<Record> parse_briefly(std::string_view line) {
  static const std::vector<std::string_view> keys = keys_of_detail();
  std::optional<Record> record = parse_record(without_members(line, keys));
  const auto* test = record ? std::get_if<TestRecord>(&*record) : nullptr;
  if (test != nullptr && test->status == Status::violation) record = parse_record(line);
  return record;
}

}  // namespace

std::optional<Record> read_json(std::string_view line, Detail detail) {
  return detail == Detail::full ? parse_record(line) : parse_briefly(line);
}

}  // namespace weakspot::reports
