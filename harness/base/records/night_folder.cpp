#include "harness/base/records/night_folder.h"

#include <fmt/format.h>

#include <algorithm>

namespace weakspot::reports {
namespace {

/// Whatever is not a letter, a digit, an underscore or one of `also` after the start, goes in %XX form.
std::string as_file_name(std::string_view text, std::string_view also = ".-") {
  std::string name;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    const bool is_plain = std::isalnum(byte) != 0 || c == '_' || (!name.empty() && also.find(c) != std::string::npos);
    name += is_plain ? std::string(1, c) : fmt::format("%{:02X}", byte);
  }
  return name;
}

}  // namespace

std::string date_in(std::string_view text) {
  constexpr std::string_view form = "0000-00-00";
  const auto fits = [](char wanted, char c) { return wanted == '0' ? c >= '0' && c <= '9' : c == wanted; };
  text = text.substr(0, form.size());
  return std::string(std::ranges::equal(form, text, fits) ? text : "");
}

std::string date_of_night(const std::filesystem::path& night, const std::string& started) {
  const std::string name = (std::filesystem::absolute(night) / "").lexically_normal().parent_path().filename();
  return date_in(name).empty() && !started.empty() ? started : name;
}

std::filesystem::path records_path(const std::filesystem::path& night, std::string_view host) {
  return night / (as_file_name(host) + ".jsonl");
}

std::filesystem::path errors_path(const std::filesystem::path& night, std::string_view host) {
  return night / "errors" / (as_file_name(host) + ".txt");
}

std::filesystem::path reproducer_path(const std::filesystem::path& night, std::string_view host,
                                      std::string_view name) {
  return night / "reproducers" / as_file_name(host) / as_file_name(name, ".-+");
}

}  // namespace weakspot::reports
