#include "reports/json_lines.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

namespace weakspot::reports {
namespace {

using Json = nlohmann::ordered_json;

template <typename Given, typename Wanted>
concept Is = std::same_as<std::remove_const_t<Given>, Wanted>;

// One list of each type's fields serves for writing and for reading. A `fixed` field is always there; any other is left
// out when it is empty.

void fields(auto& f, Is<Toolchain> auto& it) {
  f.fixed("compiler", it.compiler), f("flags", it.flags), f("version", it.version);
}

void fields(auto& f, Is<MachineRecord> auto& it) {
  f.fixed("schema", it.schema), f.fixed("host", it.host);
  f("architecture", it.architecture), f("cpu_model", it.cpu_model), f("topology", it.topology), f("cpus", it.cpus);
  f("kernel", it.kernel), f("toolchains", it.toolchains);
  f("version", it.version), f("started", it.started), f("seed", it.seed), f("command", it.command);
}

void fields(auto& f, Is<Diagram::Event> auto& it) { f("thread", it.thread), f("line", it.line), f("label", it.label); }
void fields(auto& f, Is<Diagram::Edge> auto& it) { f("from", it.from), f("to", it.to), f("kind", it.kind); }

void fields(auto& f, Is<Diagram> auto& it) {
  f("headline", it.headline), f("rule", it.rule), f("reason", it.reason), f("conclusive", it.is_conclusive);
  f("events", it.events), f("edges", it.edges), f("cycle", it.cycle), f("order", it.order);
}

void fields(auto& f, Is<Outcome> auto& it) {
  f.fixed("state", it.state), f.fixed("count", it.count), f.fixed("verdict", it.verdict), f.fixed("target", it.is_target);
  f("repeat_seconds", it.repeat_seconds), f("explanation", it.explanation);
}

void fields(auto& f, Is<Placement> auto& it) {
  f("kind", it.kind), f("cpus", it.cpus), f("counts", it.counts), f("filtered", it.filtered);
  f("memory_bound", it.is_memory_bound);
}

void fields(auto& f, Is<Control> auto& it) { f("change", it.change), f("iterations", it.iterations), f("seen", it.seen); }

void fields(auto& f, Is<Experiment> auto& it) { f("change", it.change), f("iterations", it.iterations), f("seen", it.seen), f("failure", it.failure); }
void fields(auto& f, Is<Listing> auto& it) { f("thread", it.thread), f("text", it.text); }

void fields(auto& f, Is<Triage> auto& it) {
  f("blame", it.blame), f("conclusion", it.conclusion), f("experiments", it.experiments);
  f("instructions", it.instructions), f("reproducer", it.reproducer), f("omissions", it.omissions);
}

void fields(auto& f, Is<TestRecord> auto& it) {
  f.fixed("name", it.name), f.fixed("dialect", it.dialect), f.fixed("hash", it.hash), f.fixed("status", it.status);
  f("reason", it.reason);
  f.fixed("iterations", it.iterations), f.fixed("filtered", it.filtered), f.fixed("seconds", it.seconds);
  f.fixed("folded", it.is_folded), f.fixed("outcomes", it.outcomes);
  f("unseen", it.unseen), f("unseen_count", it.unseen_count), f("given_up", it.given_up);
  f("model", it.model), f("target_verdict", it.target), f("claim", it.claim), f("applies", it.applies);
  f("controls", it.controls), f("placements", it.placements), f("toolchain", it.toolchain), f("replay", it.replay), f("triage", it.triage);
  f("origin", it.origin), f("description", it.description), f("condition", it.condition), f("threads", it.threads);
}

void fields(auto& f, Is<SummaryRecord> auto& it) {
  for (size_t i = 0; i < it.tests.size(); ++i) f(std::string(names_of(Status())[i]), it.tests[i]);
  f("inapplicable", it.inapplicable), f("broken_claims", it.broken_claims), f("iterations", it.iterations);
  f("seconds", it.seconds), f("assert", it.asserts_claims), f("interrupted", it.was_interrupted);
}

constexpr std::array<std::string_view, 3> type_names{"machine", "test", "summary"};

template <typename T>
concept Scalar = std::is_arithmetic_v<T> || std::same_as<T, std::string>;
template <typename T>
concept List = std::ranges::range<T> && !Scalar<T>;

struct Writer {
  template <typename T>
  static Json encode(const T& value) {
    if constexpr (Scalar<T>) {
      return value;
    } else if constexpr (Named<T>) {
      return name(value);
    } else if constexpr (List<T>) {
      Json list = Json::array();
      for (const auto& item : value) list.push_back(encode(item));
      return list;
    } else {
      Writer writer;
      fields(writer, value);
      return std::move(writer.object);
    }
  }

  void fixed(const std::string& key, const auto& value) { object[key] = encode(value); }

  template <typename T>
  void operator()(const std::string& key, const T& value) {
    if constexpr (requires { value.has_value(); }) {
      if (value) fixed(key, *value);
    } else if constexpr (std::ranges::range<T>) {
      if (!value.empty()) fixed(key, value);
    } else {
      fixed(key, value);
    }
  }

  Json object = Json::object();
};

struct Reader {
  template <typename T>
  static void decode(const Json& json, T& value) {
    if constexpr (Scalar<T>) {
      if (std::is_unsigned_v<T> && json.is_number() && !json.is_number_unsigned()) throw std::runtime_error("it is no count");
      json.get_to(value);
    } else if constexpr (Named<T>) {
      const auto names = names_of(value);
      const auto* found = std::ranges::find(names, json.get<std::string>());
      if (found == names.end()) throw std::runtime_error(json.dump() + " is not one of its values");
      value = static_cast<T>(found - names.begin());
    } else if constexpr (List<T>) {
      for (const Json& item : json.get_ref<const Json::array_t&>()) decode(item, value.emplace_back());
    } else if constexpr (requires { value.has_value(); }) {
      decode(json, value.emplace());
    } else {
      Reader reader{json};
      fields(reader, value);
    }
  }

  void fixed(const std::string& key, auto& value) {
    if (!object.contains(key)) throw std::runtime_error(fmt::format("the field '{}' is missing", key));
    (*this)(key, value);
  }

  void operator()(const std::string& key, auto& value) {
    try {
      if (const auto found = object.find(key); found != object.end()) decode(*found, value);
    } catch (const std::exception& error) {
      throw std::runtime_error(fmt::format("in '{}': {}", key, error.what()));
    }
  }

  const Json& object;
};

template <typename Kind>
Record decoded(const Json& json) {
  Kind record;
  Reader::decode(json, record);
  return record;
}

}  // namespace

std::string as_json(const Record& record) {
  Writer writer;
  writer.object["type"] = type_names[record.index()];
  std::visit([&](const auto& it) { fields(writer, it); }, record);
  if (const auto* summary = std::get_if<SummaryRecord>(&record)) writer.object["exit"] = static_cast<int>(summary->exit());
  return writer.object.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::optional<Record> read_json(std::string_view line) {
  const Json json = Json::parse(line, nullptr, false);
  if (!json.is_object()) throw std::runtime_error("it is not a JSON object");
  std::string type;
  int schema = current_schema;
  Reader reader{json};
  reader.fixed("type", type), reader("schema", schema);
  if (schema > current_schema) {
    throw std::runtime_error(fmt::format("it has schema {}, and this weakspot reads up to {}; use a newer one", schema, current_schema));
  }
  if (type == type_names[0]) return decoded<MachineRecord>(json);
  if (type == type_names[1]) return decoded<TestRecord>(json);
  if (type == type_names[2]) return decoded<SummaryRecord>(json);
  return std::nullopt;
}

}  // namespace weakspot::reports
