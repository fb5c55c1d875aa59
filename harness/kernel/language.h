// The languages that a test is written out in for the compiler.
#pragma once

#include <kainjow/mustache.hpp>

#include <string>
#include <vector>

#include "harness/litmus/test.h"

namespace weakspot::kernel {

struct Language {
  std::string_view extension;
  /// Once at the head of a file: a name in templates/, or nothing.
  std::string_view prelude;
  /// Given to the compiler ahead of the user's.
  std::vector<std::string> flags;
  /// One thread, as a Body named `symbol`.
  std::string (*write_body)(const litmus::Test& test, size_t thread, const std::string& symbol);
};

extern const Language c_language, assembly_language;

const Language& language_of(const litmus::Test& test);
std::string prelude_of(const Language& language);
/// All of a test's threads.
std::string write_kernel(const litmus::Test& test, const std::string& symbol);

using Fields = kainjow::mustache::object;
using Rows = kainjow::mustache::list;

/// Fills in a file of templates/.
std::string render(std::string_view name, const Fields& fields);

}  // namespace weakspot::kernel
