// Random programs from fixed seeds, against operational machines that share no code with the models.
#include <random>

#include "harness/model/tests/asking.h"

namespace weakspot::model {
namespace {

struct Step {
  enum Kind : uint8_t { load, store, exchange, add, fence };

  Kind kind;
  size_t location;
  int value;
  size_t strength;  ///< 0 is relaxed, 1 release or acquire, and 2 seq_cst

  [[nodiscard]] bool reads() const { return kind != store && kind != fence; }
};
using Program = std::vector<std::vector<Step>>;

Program random_program(std::mt19937& random) {
  constexpr std::array kinds{Step::load,  Step::load,     Step::load, Step::store, Step::store,
                             Step::store, Step::exchange, Step::add,  Step::fence};
  Program program(2 + random() % 2);
  int value = 0;
  for (auto& thread : program) {
    thread.resize(program.size() == 2 ? 2 + random() % 2 : 1 + random() % 3);
    for (Step& step : thread) step = {kinds[random() % kinds.size()], random() % 2, ++value, random() % 3};
  }
  return program;
}

/// Step i of a thread reads into its register i, and everything is observed.
template <typename Spell>
auto spelled(const Program& program, const std::array<const char*, 3>& registers, const Spell& spell_step) {
  std::vector<std::vector<std::string>> threads(program.size());
  std::string observed = "locations [x; y; ";
  for (size_t t = 0; t < program.size(); ++t) {
    for (size_t i = 0; const Step& step : program[t]) {
      spell_step(threads[t], step, registers[i], "xy"[step.location]);
      if (step.reads()) observed += fmt::format("{}:{}; ", t, registers[i]);
      ++i;
    }
  }
  return std::pair(threads, observed + "]");
}

litmus::Test in_c(const Program& program) {
  const auto [threads, observed] =
      spelled(program, {"r0", "r1", "r2"}, [](auto& code, const Step& step, const char* reg, char location) {
        constexpr std::array forms{"int {0} = load({1}, {3});", "store({1}, {2}, {3});",
                                   "int {0} = exchange({1}, {2}, {3});", "int {0} = fetch_add({1}, {2}, {3});",
                                   "fence({3});"};
        const std::array orders{"relaxed",
                                step.kind == Step::load    ? "acquire"
                                : step.kind == Step::store ? "release"
                                                           : "acq_rel",
                                "seq_cst"};
        code.resize(1);
        code[0] += fmt::format(fmt::runtime(forms[step.kind]), reg, location, step.value, orders[step.strength]);
      });
  std::vector<std::string> bodies;
  for (const auto& thread : threads) bodies.push_back(thread[0]);
  return c_test(bodies, observed);
}

litmus::Test in_x86(const Program& program) {
  const auto [threads, observed] =
      spelled(program, {"eax", "ebx", "ecx"}, [](auto& code, const Step& step, const char* reg, char location) {
        constexpr std::array forms{"movl ({1}),%{0}", "movl ${2},({1})", "xchgl %{0},({1})", "lock xaddl %{0},({1})",
                                   "mfence"};
        if (step.kind == Step::exchange || step.kind == Step::add) {
          code.push_back(fmt::format("movl ${},%{}", step.value, reg));
        }
        code.push_back(fmt::format(fmt::runtime(forms[step.kind]), reg, location, step.value));
      });
  return parsed(assembly_text("X86_64", threads, observed, "x=0; y=0"));
}

/// Interleaves the threads' steps. With buffers, a store waits in its thread's queue, from which its own loads read.
struct Machine {
  struct Core {
    size_t next = 0;
    litmus::State read;
    std::vector<std::pair<size_t, int>> buffer;
    bool operator<(const Core& other) const {
      return std::tie(next, read, buffer) < std::tie(other.next, other.read, other.buffer);
    }
  };

  using Visited = std::set<std::pair<std::array<int, 2>, std::vector<Core>>>;

  void explore(const Program& program, Visited& visited, std::set<litmus::State>& finals) const {
    if (!visited.emplace(memory, cores).second) return;
    bool has_moved = false;
    for (size_t t = 0; t < cores.size(); ++t) {
      if (Machine after = *this; after.drain(after.cores[t])) {
        has_moved = true;
        after.explore(program, visited, finals);
      }
      if (Machine after = *this; after.execute(after.cores[t], program[t])) {
        has_moved = true;
        after.explore(program, visited, finals);
      }
    }
    if (has_moved) return;
    litmus::State state;
    for (const Core& core : cores) state.insert(state.end(), core.read.begin(), core.read.end());
    state.insert(state.end(), memory.begin(), memory.end());
    finals.insert(state);
  }

  bool drain(Core& core) {
    if (core.buffer.empty()) return false;
    memory[core.buffer.front().first] = core.buffer.front().second;
    core.buffer.erase(core.buffer.begin());
    return true;
  }

  bool execute(Core& core, const std::vector<Step>& steps) {
    if (core.next == steps.size() || (steps[core.next].kind >= Step::exchange && !core.buffer.empty())) return false;
    const Step& step = steps[core.next++];
    int& cell = memory[step.location];
    if (step.reads()) core.read.push_back(cell);
    for (const auto& [location, value] : core.buffer) {
      if (step.kind == Step::load && location == step.location) core.read.back() = value;
    }
    if (step.kind == Step::store) core.buffer.emplace_back(step.location, step.value);
    if (step.kind == Step::exchange || step.kind == Step::add) cell = step.value + (step.kind == Step::add ? cell : 0);
    if (!has_buffers) drain(core);
    return true;
  }

  bool has_buffers;
  std::vector<Core> cores;
  std::array<int, 2> memory{};
};

std::set<litmus::State> by_machine(const Program& program, bool has_buffers) {
  std::set<litmus::State> finals;
  Machine::Visited visited;
  Machine{has_buffers, std::vector<Machine::Core>(program.size())}.explore(program, visited, finals);
  return finals;
}

std::set<litmus::State> by_model(const litmus::Test& test, const std::string& model) {
  std::set<litmus::State> states;
  for (const auto& [state, entry] : allowed(test, built_in(model)).states) states.insert(state);
  return states;
}

}  // namespace

TEST_CASE("sc is plain interleaving, and tso is a machine with store buffers", "[search]") {
  int weak = 0;
  for (unsigned seed = 0; seed < 300; ++seed) {
    std::mt19937 random(seed);
    const Program program = random_program(random);
    const auto interleaved = by_machine(program, false);
    const auto buffered = by_machine(program, true);
    CAPTURE(seed);
    CHECK(by_model(in_c(program), "sc") == interleaved);
    CHECK(by_model(in_x86(program), "sc") == interleaved);
    CHECK(by_model(in_x86(program), "tso") == buffered);
    weak += buffered != interleaved ? 1 : 0;
  }
  CHECK(weak > 0);
}

TEST_CASE("a stronger order never adds a state, and seq_cst throughout is sc", "[search]") {
  int narrowed = 0;
  for (unsigned seed = 0; seed < 100; ++seed) {
    std::mt19937 random(seed);
    const Program program = random_program(random);
    Program stronger = program;
    Program strongest = program;
    for (size_t t = 0; t < program.size(); ++t) {
      for (Step& step : stronger[t]) step.strength = std::max<size_t>(step.strength, random() % 3);
      for (Step& step : strongest[t]) step.strength = 2;
    }
    const auto interleaved = by_machine(program, false);
    const std::array tests{in_c(program), in_c(stronger), in_c(strongest)};
    for (const std::string model : {"cpp11", "rc11", "cpp20", "cpp20-literal", "placed-before"}) {
      CAPTURE(seed, model);
      const auto before = by_model(tests[0], model);
      const auto after = by_model(tests[1], model);
      CHECK(std::ranges::includes(before, after));
      CHECK(by_model(tests[2], model) == interleaved);
      narrowed += before != after ? 1 : 0;
    }
  }
  CHECK(narrowed > 0);
}

}  // namespace weakspot::model
