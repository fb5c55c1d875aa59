// model_benchmark [FLAGS] [MODEL TEST...]: the time to enumerate some large tests, the catalogue, and any tests given.
#include <benchmark/benchmark.h>

#include "harness/litmus/catalogue/selection.h"
#include "harness/model/allowed.h"
#include "harness/model/cat/library.h"
#include "harness/testing/short_tests.h"

namespace weakspot::model {
namespace {

void add(const std::string& name, const std::string& model_name, const std::vector<litmus::Test>& tests) {
  const auto measure = [tests, model = load_model(model_name)](benchmark::State& state) {
    for ([[maybe_unused]] auto turn : state) {
      for (const litmus::Test& test : tests) {
        if (allowed(test, model).incomplete) state.SkipWithError("a test is past a limit");
      }
    }
    state.counters["tests"] = static_cast<double>(tests.size());
  };
  benchmark::RegisterBenchmark((name + "/" + model_name).c_str(), measure)->Unit(benchmark::kMillisecond);
}

std::vector<litmus::Test> fitting(const std::string& model_name, const std::vector<std::string>& arguments) {
  const Model model = load_model(model_name);
  std::vector<litmus::Test> tests;
  for (const catalogue::Selected& selected : catalogue::select(arguments)) {
    if (selected.test && model.fits(*selected.test)) tests.push_back(*selected.test);
  }
  return tests;
}

litmus::Test iriw(size_t readers) {
  std::vector<std::string> threads{"store(x, 1, seq_cst);", "store(y, 1, seq_cst);"};
  std::string observed;
  for (size_t i = 2; i < 2 + readers; ++i) {
    threads.push_back(fmt::format("int a = load({}, seq_cst); int b = load({}, seq_cst);", "xy"[i % 2], "yx"[i % 2]));
    observed += fmt::format("{0}:a; {0}:b; ", i);
  }
  return testing::c_test(threads, "locations [" + observed + "]");
}

}  // namespace
}  // namespace weakspot::model

int main(int count, char** words) try {
  using weakspot::model::add;
  using weakspot::model::fitting;
  benchmark::Initialize(&count, words);
  const std::string adds =
      "int a = fetch_add(x, 1, relaxed); int b = fetch_add(x, 1, relaxed); int c = fetch_add(x, 1, relaxed);";
  add("3x3 fetch_add", "cpp20",
      {weakspot::testing::c_test({adds, adds, adds}, "locations [x; 0:a; 0:b; 0:c; 1:a; 1:b; 1:c]")});
  add("IRIW with 6 readers", "cpp20", {weakspot::model::iriw(6)});
  for (const char* model : {"cpp20", "tso", "armv8", "power"}) add("catalogue", model, fitting(model, {}));
  if (count > 2) add("given", words[1], fitting(words[1], {words + 2, words + count}));
  benchmark::RunSpecifiedBenchmarks();
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 2;
}
