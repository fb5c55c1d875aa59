// Random loops from fixed seeds: each allows at least what its unrolling does, in every dialect and model.
#include "harness/base/text/strings.h"
#include "harness/model/tests/asking.h"
#include "harness/testing/dice.h"

namespace weakspot::model::unrolling {
namespace {

enum Kind : uint8_t { load, dependent_load, store, swap, write_back, compare_swap, fence, leave_if, repeat_if, repeat };

struct Step {
  Kind kind;
  size_t reg;
  size_t location;
  size_t value;
  size_t other_reg;
};
using Steps = std::vector<Step>;

/// In each form, {0} is the register, {1} the address, {2} the value, {3} the other register and {4} the label. In
/// assembly, `;` parts the instructions.
struct Notation {
  std::string dialect;
  std::vector<std::string> models;
  std::array<const char*, 3> registers;
  std::array<const char*, 3> observed;  ///< the last is set once an unrolled loop has run out of copies
  std::array<const char*, 2> addresses;
  std::string initial;
  std::array<const char*, 10> forms;
  const char* run_out;
};

const std::vector<Notation>& notations() {
  static const std::vector<Notation> all{
      {"AArch64",
       {"armv8", "sc"},
       {"W0", "W1", "W2"},
       {"X0", "X1", "X7"},
       {"X10", "X11"},
       "0:X10=x; 0:X11=y; 1:X10=x; 1:X11=y",
       {"LDR {0},[{1}]", "EOR W6,{3},{3};LDR {0},[{1},W6,SXTW]", "MOV W5,#{2};STR W5,[{1}]",
        "MOV W5,#{2};SWP W5,{0},[{1}]", "LDXR {0},[{1}];STXR W5,{0},[{1}]", "MOV {0},#0;MOV W5,#{2};CAS {0},W5,[{1}]",
        "DMB SY", "CMP {0},#{2};B.EQ {4}", "CMP {0},#{2};B.EQ {4}", "B {4}"},
       "MOV W7,#1"},
      {"PPC",
       {"power", "sc"},
       {"r3", "r4", "r5"},
       {"r3", "r4", "r8"},
       {"r10", "r11"},
       "0:r10=x; 0:r11=y; 1:r10=x; 1:r11=y",
       {"lwz {0},0({1})", "xor r6,{3},{3};lwzx {0},r6,{1}", "li r7,{2};stw r7,0({1})",
        "li r7,{2};lwarx {0},0,{1};stwcx. r7,0,{1}", "lwarx {0},0,{1};stwcx. {0},0,{1}",
        "lwarx {0},0,{1};stwcx. {3},0,{1}", "sync", "cmpwi {0},{2};beq {4}", "cmpwi {0},{2};beq {4}", "b {4}"},
       "li r8,1"},
      {"X86",
       {"tso", "sc"},
       {"EBX", "ECX", "EDX"},
       {"EBX", "ECX", "EDI"},
       {"x", "y"},
       "x=0; y=0",
       {"MOV {0},[{1}]", "MOV {0},[{1}]", "MOV [{1}],${2}", "MOV {0},${2};XCHG [{1}],{0}",
        "MOV {0},$0;LOCK XADD [{1}],{0}", "MOV EAX,$0;MOV {0},${2};LOCK CMPXCHG [{1}],{0};MOV {0},EAX", "MFENCE",
        "CMP {0},${2};JE {4}", "CMP {0},${2};JE {4}", "JMP {4}"},
       "MOV EDI,$1"},
      {"C",
       {"sc", "cpp11", "rc11", "cpp20", "cpp20-literal", "placed-before"},
       {"a", "b", "c"},
       {"a", "b", "more"},
       {"x", "y"},
       "",
       {"{0} = load({1}, relaxed);", "{0} = load({1}, seq_cst);", "store({1}, {2}, seq_cst);",
        "{0} = exchange({1}, {2}, relaxed);", "{0} = fetch_add({1}, 0, release);",
        "{0} = 0; compare_exchange_weak({1}, &{0}, {2}, acquire, relaxed);", "fence(seq_cst);",
        "if ({0} == {2}) {{ more = 0; break; }}", "if ({0} == {2}) continue;", "continue;"},
       ""}};
  return all;
}

struct Program {
  Steps writer, before, body, after;
};

/// The writer passes a message, and the loop mostly waits on its flag, x.
Program random_program(unsigned seed) {
  testing::Dice dice(seed);
  const auto step = [&](std::initializer_list<Kind> kinds, size_t location) {
    return Step{dice.one_of(kinds), dice.below(3), location, dice.below(4) > 0 ? 1U : 0U, dice.below(3)};
  };
  const auto access = [&] {
    return step({load, load, dependent_load, swap, swap, write_back, compare_swap}, dice.below(5) / 4);
  };
  const auto test = [&](Kind kind, const Step& of) { return Step{kind, of.reg, 0, dice.below(2), 0}; };
  Program program{{{store, 0, 1, 1, 0}, {fence, 0, 0, 0, 0}, {store, 0, 0, 1, 0}}};
  if (dice.flip()) program.writer.push_back(access());
  if (dice.below(3) == 0) program.before.push_back(access());
  const Step first = access();
  const Step second = access();
  program.body = {first, test(dice.one_of({leave_if, leave_if, repeat_if}), first), second,
                  test(dice.one_of({leave_if, repeat_if}), second)};
  if (program.body.back().kind == leave_if) program.body.push_back({repeat, 0, 0, 0, 0});
  if (dice.flip()) program.after.push_back(access());
  program.after.push_back({dependent_load, dice.below(2), 1, 0, dice.flip() ? first.reg : dice.below(3)});
  return program;
}

std::string spelled(const Notation& in, const Steps& steps, const std::string& next_turn = "") {
  std::string text;
  for (const Step& it : steps) {
    text += fmt::format(fmt::runtime(in.forms[it.kind]), in.registers[it.reg], in.addresses[it.location], it.value,
                        in.registers[it.other_reg], it.kind == leave_if ? "END" : next_turn);
    text += in.dialect == "C" ? " " : ";";
  }
  return text;
}

/// With no `copies`, the loop itself.
std::string loop_of(const Notation& in, const Steps& body, int copies) {
  const bool is_c = in.dialect == "C";
  if (copies == 0) {
    return is_c ? "do { " + spelled(in, body) + "more = 0; } while (more);"
                : "L0:;" + spelled(in, body, "L0") + "END:;";
  }
  std::string text;
  for (int i = 1; i <= copies; ++i) {
    const std::string next = fmt::format("L{}", i);
    text += is_c ? "if (more) do { " + spelled(in, body) + "more = 0; } while (0);"
                 : spelled(in, body, next) + spelled(in, {{repeat, 0, 0, 0, 0}}, "END") + next + ":;";
  }
  return is_c ? text : text + in.run_out + ";END:;";
}

litmus::Test test_of(const Notation& in, const Program& program, int copies) {
  const std::string writer = spelled(in, program.writer);
  const std::string reader =
      spelled(in, program.before) + loop_of(in, program.body, copies) + spelled(in, program.after);
  const std::string end =
      fmt::format("locations [x; y; 1:{}; 1:{}] filter (1:{}=0)", in.observed[0], in.observed[1], in.observed[2]);
  const std::string locals = "int a = 0, b = 0, c = 0, more = 1; ";
  return in.dialect == "C"
             ? c_test({locals + writer, locals + reader}, end)
             : parsed(assembly_text(in.dialect, {split(writer, ';'), split(reader, ';')}, end, in.initial));
}

/// Nothing if no execution finishes.
AllowedSet set_of(const litmus::Test& test, const std::string& model) try {
  return allowed(test, built_in(model), Deadline::max(), 3);
} catch (const Error&) {
  return {};
}

}  // namespace

TEST_CASE("a loop allows at least what its unrolling does", "[search]") {
  constexpr unsigned seeds = 150;
  for (const Notation& in : notations()) {
    size_t exact = 0;
    for (unsigned seed = 0; seed < seeds; ++seed) {
      const Program program = random_program(seed);
      const std::string& model = in.models[in.dialect == "C" ? seed % in.models.size() : seed % 10 / 9];
      const litmus::Test loop = test_of(in, program, 0);
      const AllowedSet of_loop = set_of(loop, model);
      exact += !of_loop.incomplete && !of_loop.states.empty() ? 1 : 0;
      for (const auto& [state, entry] : set_of(test_of(in, program, 3), model).states) {
        CAPTURE(in.dialect, model, seed, loop.threads[0].text, loop.threads[1].text, spell(loop, state));
        CHECK(verdict_in_set(of_loop, state) != Verdict::forbidden);
      }
    }
    CAPTURE(in.dialect);
    CHECK(exact > seeds / 2);
  }
}

}  // namespace weakspot::model::unrolling
