// The two searches for executions share little, so each checks the other.
#include "harness/model/collector.h"
#include "harness/model/tests/asking.h"
#include "harness/testing/dice.h"

namespace weakspot::model::searches {
namespace {

/// Returns whether both were complete, so that it could compare them.
bool compare(const litmus::Test& test, const Model& model, bool has_loops) {
  const AllowedSet first = collect(test, model, {.loop_bound = 6, .searches = Searches::by_location}).set;
  const AllowedSet second = collect(test, model, {.loop_bound = 6, .searches = Searches::in_program_order}).set;
  if (first.incomplete || second.incomplete) return false;
  CHECK(first.undefined.has_value() == second.undefined.has_value());
  if (first.undefined) return true;
  CHECK(first.hang.has_value() == second.hang.has_value());
  const auto listed = [&](const AllowedSet& set) {
    std::set<std::string> lines;
    for (const auto& [state, entry] : set.states) {
      lines.insert(fmt::format("{} {} {}", spell(test, state), name(entry.verdict), has_loops ? 0 : entry.executions));
    }
    return lines;
  };
  CHECK(listed(first) == listed(second));
  return true;
}

/// {0} is a register, {1} a location, {2} a value, {3} another register, and {4} to {6} are orders. Loops come last.
constexpr std::array forms{
    "{0} = load({1}, {4});",
    "{0} = load({1}, {4});",
    "store({1}, {2}, {5});",
    "store({1}, {2}, {5});",
    "store({1}, {3}, {5});",
    "{0} = exchange({1}, {2}, {6});",
    "{0} = fetch_add({1}, 1, {6});",
    "fence({6});",
    "if ({3} == {2}) store({1}, 1, {5});",
    "if ({3} == 1) *z = {2};",
    "compare_exchange_strong({1}, &{0}, {2}, {6}, relaxed);",
    "while (load({1}, {4}) == {2}) {{}}",
    "while (exchange({1}, 1, {6}) == 1) {{}}",
    "while (!compare_exchange_weak({1}, &{0}, {0} + 1, {6}, relaxed)) {{}}",
    "for (int i = 0; i < 2; i++) {0} += fetch_add({1}, 1, {6});",
};
constexpr size_t forms_without_loops = 11;

litmus::Test random_test(unsigned seed, bool has_loops) {
  testing::Dice dice(seed);
  std::vector<std::string> threads(2 + dice.below(2), "int a = 0, b = 0;");
  for (std::string& thread : threads) {
    for (size_t left = 4 - threads.size() + dice.below(2); left > 0; --left) {
      const char* form = forms[dice.below(has_loops ? forms.size() : forms_without_loops)];
      const std::array picks{dice.below(2), dice.below(2), dice.below(3), dice.below(2)};
      const std::array orders{dice.one_of({"relaxed", "relaxed", "acquire", "seq_cst"}),
                              dice.one_of({"relaxed", "relaxed", "release", "seq_cst"}),
                              dice.one_of({"relaxed", "acquire", "release", "acq_rel", "seq_cst"})};
      thread += fmt::format(fmt::runtime(form), "ab"[picks[0]], "xy"[picks[1]], picks[2], "ab"[picks[3]], orders[0],
                            orders[1], orders[2]);
    }
  }
  if (dice.below(3) == 0) threads.back() = threads.front();
  return c_test(threads, "locations [x; y; 0:a; 0:b; 1:a; 1:b]");
}

}  // namespace

TEST_CASE("both searches find the same in the catalogue") {
  size_t compared = 0;
  for (const catalogue::Selected& selected : of_one_size(catalogue::select({}))) {
    const litmus::Test& test = *selected.test;
    const Model& model = built_in(test.semantics().default_model);
    if (!can_search_in_program_order(model)) continue;
    CAPTURE(test.name);
    compared += compare(test, model, true) ? 1 : 0;
  }
  CHECK(compared > 50);
}

TEST_CASE("both searches find the same in random tests", "[search]") {
  constexpr unsigned seeds = 1200;
  constexpr std::array models{"cpp20", "rc11", "cpp11", "sc", "cpp20-literal"};
  size_t compared = 0;
  for (unsigned seed = 0; seed < seeds; ++seed) {
    const bool has_loops = seed % 2 == 0;
    const litmus::Test test = random_test(seed, has_loops);
    const std::string model = models[seed % models.size()];
    CAPTURE(seed, model, test.threads[0].text, test.threads[1].text, test.threads.back().text);
    compared += compare(test, built_in(model), has_loops) ? 1 : 0;
  }
  CHECK(compared > seeds * 3 / 4);
}

}  // namespace weakspot::model::searches
