#include "harness/commands/campaign/narrow.h"

#include <fnmatch.h>

#include <algorithm>

#include "harness/base/text/error.h"

namespace weakspot::campaign {
namespace {

constexpr size_t shortest_hash = 8;

/// What a user may call a test. One that could not be read has only its name.
struct TestNames {
  std::string name;
  const litmus::Test* test;

  [[nodiscard]] bool include(const std::string& given) const {
    if (test == nullptr) return given == name;
    const auto matches = [&](const std::string& its) {
      return its == given || fnmatch(given.c_str(), its.c_str(), 0) == 0;
    };
    return matches(name) || matches(test->origin) || (given.size() >= shortest_hash && test->hash.ends_with(given));
  }
};

TestNames test_names(const catalogue::Selected& it) {
  return it.test ? TestNames{it.test->name, &*it.test} : TestNames{it.heading.name, nullptr};
}

TestNames test_names(const litmus::Test& it) { return {it.name, &it}; }

TestNames test_names(const Trial& it) {
  return it.prepared ? TestNames{it.prepared->test.name, &it.prepared->test} : TestNames{it.refusal->name, nullptr};
}

/// A command from stored results may have a former hash. One that is some test's hash today means only that test.
std::string current_name(const std::vector<TestNames>& tests, std::string_view option, const std::string& given) {
  if (std::ranges::any_of(tests, [&](const TestNames& it) { return it.include(given); })) return given;
  std::vector<std::string> known;
  for (const auto& [name, test] : tests) {
    if (test != nullptr && given.size() >= shortest_hash && test->former_hash.ends_with(given)) return test->hash;
    known.push_back(name);
  }
  fail<UsageError>("{}: no test of this campaign is '{}'{}", option, given, suggestion(given, known));
}

template <typename Item>
void narrow_items(std::vector<Item>& items, const Options& options) {
  std::vector<TestNames> tests;
  tests.reserve(items.size());
  for (const Item& item : items) tests.push_back(test_names(item));
  std::vector<std::string> only = options.only;
  std::vector<std::string> except = options.except;
  for (std::string& name : only) name = current_name(tests, "--only", name);
  for (std::string& name : except) name = current_name(tests, "--except", name);
  std::erase_if(items, [&](const Item& item) {
    const auto names_it = [&](const std::string& name) { return test_names(item).include(name); };
    return std::ranges::any_of(except, names_it) || (!only.empty() && std::ranges::none_of(only, names_it));
  });
}

}  // namespace

void narrow(std::vector<catalogue::Selected>& selected, const Options& options) { narrow_items(selected, options); }

void narrow(std::vector<litmus::Test>& tests, const Options& options) { narrow_items(tests, options); }

void narrow(std::vector<Trial>& trials, const Options& options) { narrow_items(trials, options); }

}  // namespace weakspot::campaign
