#include "harness/litmus/arch/architecture.h"

#include <fmt/format.h>

#include <algorithm>

#include "harness/litmus/arch/architectures.h"

namespace weakspot {
std::span<const EmbeddedFile> architecture_files();
}  // namespace weakspot

namespace weakspot::arch {

std::vector<int> numbers_in(std::initializer_list<std::pair<int, int>> ranges) {
  std::vector<int> numbers;
  for (auto [first, last] : ranges) {
    while (first <= last) numbers.push_back(first++);
  }
  return numbers;
}

std::string_view Architecture::file(std::string_view path) const {
  return text_of(files(), fmt::format("{}/{}", folder, path));
}

const Architecture& architecture_of(const litmus::Dialect& dialect) {
  return **std::ranges::find(architectures, dialect.semantics, [](const Architecture* it) { return &it->semantics(); });
}

std::span<const EmbeddedFile> files() { return architecture_files(); }

}  // namespace weakspot::arch
