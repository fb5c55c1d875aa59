// RapidJSON's tree of one line, made safe for any input. It reads several times as fast as nlohmann-json, and a night
// of a fleet has 200,000 records.
#pragma once

#include <fmt/core.h>
#include <rapidjson/document.h>

#include <charconv>
#include <new>

#include "reports/json_lines.h"

namespace weakspot::reports {

/// RapidJSON does not look at what malloc returns.
struct CheckedHeap : rapidjson::CrtAllocator {
  void* Malloc(size_t size) { return Realloc(nullptr, 0, size); }
  void* Realloc(void* block, size_t old_size, size_t size) {
    void* moved = CrtAllocator::Realloc(block, old_size, size);
    if (moved == nullptr && size > 0) throw std::bad_alloc();
    return moved;
  }
};

using JsonPool = rapidjson::MemoryPoolAllocator<CheckedHeap>;
using JsonValue = rapidjson::GenericValue<rapidjson::UTF8<>, JsonPool>;

class JsonDocument : public rapidjson::GenericDocument<rapidjson::UTF8<>, JsonPool, CheckedHeap> {
 public:
  /// Throws NotJson unless `line` is an object.
  explicit JsonDocument(std::string_view line) : text_(line) {
    constexpr unsigned flags =
        rapidjson::kParseInsituFlag | rapidjson::kParseNumbersAsStringsFlag | rapidjson::kParseValidateEncodingFlag;
    auto parse = [this](GenericDocument& /*base*/) -> bool {
      rapidjson::InsituStringStream stream(text_.data());
      return rapidjson::GenericReader<rapidjson::UTF8<>, rapidjson::UTF8<>, CheckedHeap>().Parse<flags>(stream, *this);
    };
    if (line.find('\0') != std::string_view::npos || !Populate(parse).IsObject()) throw NotJson();
  }

  // The parser recurses, and calls these on its way.
  bool StartObject() { return descend() && GenericDocument::StartObject(); }
  bool StartArray() { return descend() && GenericDocument::StartArray(); }
  bool EndObject(rapidjson::SizeType size) { return ascend() && GenericDocument::EndObject(size); }
  bool EndArray(rapidjson::SizeType size) { return ascend() && GenericDocument::EndArray(size); }

  /// RapidJSON 1.1's own conversion is undefined for extreme exponents.
  bool RawNumber(const char* text, rapidjson::SizeType size, bool /*copy*/) {
    const auto reads_as = [&](auto& number) {
      const auto [end, error] = std::from_chars(text, text + size, number);
      return end == text + size && error == std::errc();
    };
    if (uint64_t number = 0; reads_as(number)) return Uint64(number);
    if (int64_t number = 0; reads_as(number)) return Int64(number);
    double number = 0;
    return reads_as(number) && Double(number);
  }

 private:
  static constexpr int max_depth = 250;

  bool descend() {
    if (++depth_ <= max_depth) return true;
    throw std::runtime_error(fmt::format("this is nested deeper than the limit of {} levels", max_depth));
  }
  bool ascend() { return --depth_ >= 0; }

  std::string text_;  ///< the tree's strings point into it
  int depth_ = 0;
};

}  // namespace weakspot::reports
