// Values as bytes, for a worker to send to its parent. Both ends are one program, so the bytes are in its own layout.
//
// A struct that cannot just be copied has a function `fields()`, which ties its members together.
#pragma once

#include <cstring>
#include <string>
#include <tuple>

#include "harness/base/text/error.h"

namespace weakspot::runner {

class GarbledReport : public Error {
 public:
  GarbledReport() : Error("the worker's report is garbled") {}
};

template <typename T>
void append_bytes(std::string& bytes, T& value) {
  if constexpr (std::is_trivially_copyable_v<T>) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  } else if constexpr (requires { value.fields(); }) {
    std::apply([&](auto&... fields) { (append_bytes(bytes, fields), ...); }, value.fields());
  } else {
    size_t size = value.size();
    append_bytes(bytes, size);
    for (auto& item : value) append_bytes(bytes, item);
  }
}

/// Takes `value` off the front of `bytes`. Throws GarbledReport if they are too few.
template <typename T>
void take_bytes(std::string_view& bytes, T& value) {
  if constexpr (std::is_trivially_copyable_v<T>) {
    if (bytes.size() < sizeof value) throw GarbledReport();
    std::memcpy(&value, bytes.data(), sizeof value);
    bytes.remove_prefix(sizeof value);
  } else if constexpr (requires { value.fields(); }) {
    std::apply([&](auto&... fields) { (take_bytes(bytes, fields), ...); }, value.fields());
  } else {
    size_t size = 0;
    take_bytes(bytes, size);
    if (size > bytes.size()) throw GarbledReport();
    value.resize(size);
    for (auto& item : value) take_bytes(bytes, item);
  }
}

template <typename T>
std::string to_bytes(T value) {
  std::string bytes;
  append_bytes(bytes, value);
  return bytes;
}

/// Throws GarbledReport.
template <typename T>
T from_bytes(std::string_view bytes) {
  T value{};
  take_bytes(bytes, value);
  if (!bytes.empty()) throw GarbledReport();
  return value;
}

}  // namespace weakspot::runner
