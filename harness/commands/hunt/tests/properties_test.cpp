// The checker and the shrinker against the models, on small random programs of every architecture.
#include "harness/base/text/error.h"
#include "harness/commands/generator/cycle_family.h"
#include "harness/commands/generator/program_text.h"
#include "harness/commands/hunt/context.h"
#include "harness/commands/hunt/programs/random_program.h"
#include "harness/commands/hunt/shrink/cut.h"
#include "harness/commands/hunt/shrink/simplify.h"
#include "harness/commands/hunt/shrink/tidy.h"
#include "harness/litmus/state.h"
#include "harness/model/cat/library.h"
#include "harness/testing/testing.h"

namespace weakspot::hunt {
namespace {

using generator::Program;

/// A small program as a test that shows all of its outcome.
struct SmallTest {
  SmallTest(const Program& given, bool has_features)
      : program(given),
        written(text_of(program, *program.forms->dialect, "t", "")),
        test(dialects::parse({"t", written.text})) {
    assume_features(test, [&](std::string_view) { return has_features; });
  }

  [[nodiscard]] model::AllowedSet set_under(const model::Model& model) const {
    return allowed(test, model, Clock::now() + std::chrono::milliseconds(100));
  }

  Program program;
  generator::ProgramText written;
  litmus::Test test;
};

struct Subject {
  const char* model;
  const arch::Architecture* architecture;
};

struct Agreement {
  uint64_t allowed = 0;
  uint64_t forbidden = 0;
  uint64_t caught = 0;
  uint64_t cut = 0;
};

/// Random programs seldom have a cycle that a weak model forbids, so every other one is made from a cycle.
std::optional<Program> small_program(const generator::Forms& forms, const Rules& rules, uint64_t seed) try {
  if (seed % 2 == 0) {
    const size_t threads = seed % 8 == 0 ? 3 : 2;
    return tidied(random_program(forms, rules, seed, {threads, 5 - threads, 6 - threads, 2}), rules);
  }
  std::mt19937_64 random(seed);
  const std::vector<generator::Edge> edges = usual_edges(forms);
  std::optional<generator::Cycle> cycle;
  while (!cycle) cycle = random_cycle(edges, 4 + random() % 3, random);
  Program program = program_of(*cycle, forms);
  bool has_addition = false;
  for_each_access(program,
                  [&](const generator::Operation& it) { has_addition |= it.form->kind == generator::FormKind::add; });
  for (generator::FinalBytes& location : program.locations) std::ranges::fill(location, 0);
  return has_addition ? std::nullopt : std::optional(program);
} catch (const Error&) {
  return std::nullopt;
}

void check_shrinking(const Program& rejected, const model::Model& model, const Rules& rules, bool has_features) {
  const Program cut = cut_down(rejected, rules);
  for (const Program& smaller : {cut, simplified(cut, rules)}) {
    const SmallTest it(smaller, has_features);
    CAPTURE(it.written.text);
    CHECK(judge_target(it.test, allowed(it.test, model)) == Verdict::forbidden);
    CHECK(smaller.size() <= rejected.size());
  }
}

/// The forbidden states are those that are coherent, which leaves out the many that are easy to catch.
void compare(const SmallTest& small, const model::Model& model, const Rules& rules, bool has_features,
             Agreement& agreement) {
  static const model::Model coherent = model::compile({"coherent.cat", "include \"locations.cat\""});
  const model::AllowedSet set = small.set_under(model);
  const model::AllowedSet candidates = small.set_under(coherent);
  if (set.incomplete || candidates.incomplete || candidates.states.size() > 400) return;
  CAPTURE(small.written.text);
  Checker checker(small.program, rules);
  bool has_cut = false;
  bool has_computed_address = false;
  for_each_access(small.program,
                  [&](const auto& it) { has_computed_address |= it.dependency == generator::Dependency::address; });
  for (const auto& [state, entry] : candidates.states) {
    const Program ended = ending_in(small.program, small.written, small.test, state);
    const bool is_rejected = checker.check(results_of(ended).data()) != Fault::absent;
    if (!has_computed_address && (agreement.allowed + agreement.forbidden) % 16 == 0) {
      CHECK(forbids(small.test, model, state, Clock::time_point::max()) != set.states.contains(state));
    }
    if (set.states.contains(state)) {
      ++agreement.allowed;
      if (is_rejected) FAIL("the checker rejects " << spell(small.test, state));
      continue;
    }
    ++agreement.forbidden;
    agreement.caught += is_rejected ? 1 : 0;
    if (!is_rejected || std::exchange(has_cut, true)) continue;
    check_shrinking(ended, model, rules, has_features);
    ++agreement.cut;
  }
}

}  // namespace

TEST_CASE("the checker rejects nothing that a model allows, and nearly all that it forbids", "[search]") {
  const auto [name, architecture] =
      GENERATE(Subject{"sc", &arch::x86::architecture}, Subject{"sc", &arch::aarch64::architecture},
               Subject{"tso", &arch::x86::architecture}, Subject{"armv8", &arch::aarch64::architecture},
               Subject{"rvwmo", &arch::riscv::architecture}, Subject{"ztso", &arch::riscv::architecture},
               Subject{"power", &arch::power::architecture});
  CAPTURE(name, architecture->folder);
  const model::Model model = model::load_model(name);
  const generator::Forms& forms = generator::forms_of(*architecture->dialects.back());
  // A longer search is one variable away.
  const char* wish = std::getenv("WEAKSPOT_PROGRAMS");
  const uint64_t programs = wish != nullptr ? std::stoull(wish) : 300;
  Agreement agreement;
  for (const bool has_features : {true, false}) {
    const Rules rules = rules_of(model, forms, [&](std::string_view it) { return has_features || it != "LSE2"; });
    const bool has_atomicity = has_features || architecture != &arch::aarch64::architecture;
    for (uint64_t seed = has_features ? 0 : programs; seed < (has_features ? 1 : 2) * programs; ++seed) {
      CAPTURE(seed);
      std::optional<SmallTest> small;
      try {
        if (const std::optional<Program> program = small_program(forms, rules, seed)) {
          small.emplace(*program, has_atomicity);
        }
      } catch (const Error& error) {
        CHECK_THAT(error.what(), testing::says("more registers"));
      }
      if (small) compare(*small, model, rules, has_atomicity, agreement);
    }
  }
  std::printf("%s on %s: %ju allowed; caught %ju of %ju forbidden\n", name, std::string(architecture->name()).c_str(),
              uintmax_t{agreement.allowed}, uintmax_t{agreement.caught}, uintmax_t{agreement.forbidden});
  CHECK(agreement.allowed > 2000);
  CHECK(agreement.cut > 50);
  CHECK(100 * agreement.caught >= (std::string_view(name) == "power" ? 50 : 95) * agreement.forbidden);
}

}  // namespace weakspot::hunt
