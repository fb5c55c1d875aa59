// Random programs that wait, from fixed seeds, against an interpreter that shares no code with the models.
#include "harness/commands/verify/verify.h"
#include "harness/model/tests/asking.h"
#include "harness/testing/dice.h"

namespace weakspot::verify::interleaving {
namespace {

enum Kind : uint8_t { store, add, copy, wait_until, wait_while, wait_for_both, wait_for_either, lock, swap_from };

/// {0} is the location, {1} the other one, {2} the value and {3} the other value.
constexpr std::array forms{
    "store({0}, {2}, seq_cst);",
    "fetch_add({0}, 1, seq_cst);",
    "store({1}, load({0}, seq_cst), seq_cst);",
    "while (load({0}, seq_cst) != {2}) {{}}",
    "while (load({0}, seq_cst) == {2}) {{}}",
    "while (load({0}, seq_cst) != {2} || load({1}, seq_cst) != {3}) {{}}",
    "while (load({0}, seq_cst) != {2} && load({1}, seq_cst) != {3}) {{}}",
    "while (exchange({0}, {2}, seq_cst) == {2}) {{}}",
    "do e = {2}; while (!compare_exchange_weak({0}, &e, {3}, seq_cst, seq_cst));",
};

struct Step {
  Kind kind;
  size_t location;
  size_t value;
  size_t other_value;
};
using Program = std::vector<std::vector<Step>>;

Program random_program(unsigned seed) {
  testing::Dice dice(seed);
  Program program(2 + dice.below(2));
  for (auto& thread : program) {
    thread.resize(1 + dice.below(5 - program.size()));
    for (Step& step : thread) {
      step = {dice.flip() ? store : static_cast<Kind>(dice.below(forms.size())), dice.below(2), dice.below(2),
              dice.below(2)};
    }
  }
  if (program.size() == 3 && dice.flip()) program[2] = program[1];
  return program;
}

litmus::Test test_of(const Program& program) {
  std::vector<std::string> threads;
  for (const auto& steps : program) {
    threads.emplace_back("int e = 0;");
    for (const Step& it : steps) {
      threads.back() +=
          fmt::format(fmt::runtime(forms[it.kind]), "xy"[it.location], "yx"[it.location], it.value, it.other_value);
    }
  }
  return testing::c_test(threads, "locations [x; y]");
}

/// It takes one access at a time.
struct Machine {
  struct Core {
    size_t next = 0;
    bool is_halfway = false;  ///< through a step with two accesses
    size_t held = 0;
    auto operator<=>(const Core&) const = default;
  };

  void execute(Core& core, const Step& step) {
    size_t& cell = memory[core.is_halfway ? 1 - step.location : step.location];
    const bool is_second = std::exchange(core.is_halfway, false);
    const bool matches = cell == (is_second ? step.other_value : step.value);
    bool is_done = true;
    switch (step.kind) {
      case store: cell = step.value; break;
      case add: ++cell; break;
      case copy:
        (is_second ? cell : core.held) = is_second ? core.held : cell;
        is_done = is_second;
        core.is_halfway = !is_second;
        break;
      case wait_until: is_done = matches; break;
      case wait_while: is_done = !matches; break;
      case wait_for_both:
        is_done = is_second && matches;
        core.is_halfway = !is_second && matches;
        break;
      case wait_for_either:
        is_done = matches;
        core.is_halfway = !is_second && !matches;
        break;
      case lock:
        is_done = !matches;
        cell = step.value;
        break;
      case swap_from:
        is_done = matches;
        if (matches) cell = step.other_value;
    }
    core.next += is_done ? 1 : 0;
  }

  auto operator<=>(const Machine&) const = default;

  std::array<Core, 3> cores{};
  std::array<size_t, 2> memory{};
};

/// Whether it can reach a state from which it cannot finish.
bool can_hang(const Program& program) {
  std::map<Machine, std::vector<Machine>> predecessors{{Machine(), {}}};
  std::vector<Machine> finishing;
  for (std::vector<Machine> left(1); !left.empty();) {
    const Machine before = left.back();
    left.pop_back();
    bool is_final = true;
    for (size_t t = 0; t < program.size(); ++t) {
      if (before.cores[t].next == program[t].size()) continue;
      is_final = false;
      Machine after = before;
      after.execute(after.cores[t], program[t][before.cores[t].next]);
      if (!predecessors.contains(after)) left.push_back(after);
      predecessors[after].push_back(before);
    }
    if (is_final) finishing.push_back(before);
  }
  while (!finishing.empty()) {
    const auto found = predecessors.extract(finishing.back());
    finishing.pop_back();
    if (!found.empty()) finishing.insert(finishing.end(), found.mapped().begin(), found.mapped().end());
  }
  return !predecessors.empty();
}

}  // namespace

TEST_CASE("under sc, a test hangs just if some interleaving cannot finish", "[search]") {
  constexpr unsigned seeds = 1000;
  std::map<Result, unsigned> results;
  for (unsigned seed = 0; seed < seeds; ++seed) {
    const Program program = random_program(seed);
    const litmus::Test test = test_of(program);
    const Result expected = can_hang(program) ? Result::hang : Result::holds;
    for (const auto searches : {model::Searches::both, model::Searches::in_program_order}) {
      const Answer answer = verify(test, model::built_in("sc"), Wanted::worst_failure, searches);
      CAPTURE(seed, searches, answer.reason, test.threads[0].text, test.threads[1].text, test.threads.back().text);
      CHECK(name(answer.result) == name(expected));
    }
    ++results[expected];
  }
  CHECK(results[Result::hang] > seeds / 4);
  CHECK(results[Result::holds] > seeds / 4);
}

}  // namespace weakspot::verify::interleaving
