#include "harness/base/records/json_document.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "harness/base/records/json_lines.h"

namespace weakspot::reports {
namespace {

constexpr size_t max_depth = 250;

}  // namespace

/// The parser calls these as it goes.
class JsonDocument::Builder final : public nlohmann::json::json_sax_t {
 public:
  explicit Builder(JsonDocument& document) : values_(document.values_), strings_(document.strings_) {}

  bool null() override { return add(nullptr); }
  bool boolean(bool value) override { return add(value); }
  bool number_integer(int64_t value) override { return value == 0 ? add(uint64_t{0}) : add(value); }
  bool number_unsigned(uint64_t value) override { return add(value); }
  bool number_float(double value, const std::string& /*text*/) override { return add(value); }
  bool string(std::string& text) override { return add(kept(text)); }
  bool binary(binary_t& /*bytes*/) override { return false; }
  bool key(std::string& text) override {
    key_ = kept(text);
    return true;
  }
  bool start_object(size_t /*size*/) override { return open(JsonValue::Object()); }
  bool start_array(size_t /*size*/) override { return open(JsonValue::Array()); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }
  bool parse_error(size_t /*at*/, const std::string& /*token*/, const nlohmann::json::exception& /*error*/) override {
    return false;
  }

 private:
  std::string_view kept(const std::string& text) {
    strings_ += text;
    return std::string_view(strings_).substr(strings_.size() - text.size());
  }

  bool add(auto content) {
    values_.push_back({key_, content});
    return true;
  }

  bool open(auto container) {
    if (open_.size() == max_depth) {
      throw std::runtime_error(fmt::format("this is nested deeper than the limit of {} levels", max_depth));
    }
    open_.push_back(values_.size());
    return add(container);
  }

  bool close() {
    values_[open_.back()].size = values_.size() - open_.back();
    open_.pop_back();
    return true;
  }

  std::vector<JsonValue>& values_;
  std::string& strings_;
  std::string_view key_;
  std::vector<size_t> open_;
};

JsonDocument::JsonDocument(std::string_view line) {
  strings_.reserve(line.size());  // no string grows when it is decoded, so this never moves
  values_.reserve(std::min<size_t>(line.size() / 8, 1024));
  Builder builder(*this);
  // The parser would take a NUL for the end.
  if (line.find('\0') != std::string_view::npos || !nlohmann::json::sax_parse(line, &builder) ||
      !std::holds_alternative<JsonValue::Object>(root().content)) {
    throw NotJson();
  }
}

}  // namespace weakspot::reports
