#include <nlohmann/json.hpp>

#include "harness/base/records/json_fields.h"
#include "harness/base/records/json_lines.h"

namespace weakspot::reports {
namespace {

using Json = nlohmann::ordered_json;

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

  void fixed(std::string_view key, const auto& value) { object[std::string(key)] = encode(value); }

  template <typename T>
  void operator()(std::string_view key, const T& value) {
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

}  // namespace

std::string as_json(const Diagram& diagram) {
  return Writer::encode(diagram).dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string as_json(const Record& record) {
  Writer writer;
  writer.object["type"] = type_names[record.index()];
  std::visit([&](const auto& it) { fields(writer, it); }, record);
  if (const auto* summary = std::get_if<SummaryRecord>(&record)) {
    writer.object["exit"] = static_cast<int>(summary->exit());
  }
  return writer.object.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace weakspot::reports
