// The JSON of one record, as a flat list of values. That takes half the time of nlohmann::json's tree, and a night of a
// fleet has millions of records.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace weakspot::reports {

/// What an array or an object holds follows it in the document.
struct JsonValue {
  struct Array {};
  struct Object {};

  std::string_view key;  ///< in the object that holds it
  std::variant<std::nullptr_t, bool, uint64_t, int64_t, double, std::string_view, Array, Object> content;
  size_t size = 1;  ///< in values, with all that it holds

  // for (const JsonValue* item = value.first(); item != value.next(); item = item->next())
  [[nodiscard]] const JsonValue* first() const { return this + 1; }
  [[nodiscard]] const JsonValue* next() const { return this + size; }
};

class JsonDocument {
 public:
  /// Throws NotJson unless `line` is an object.
  explicit JsonDocument(std::string_view line);
  JsonDocument(const JsonDocument&) = delete;
  JsonDocument& operator=(const JsonDocument&) = delete;

  [[nodiscard]] const JsonValue& root() const { return values_[0]; }

 private:
  class Builder;

  std::vector<JsonValue> values_;
  std::string strings_;  ///< the values point into it
};

}  // namespace weakspot::reports
