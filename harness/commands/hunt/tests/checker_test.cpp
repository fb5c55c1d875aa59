// The checker, the shrinker and the sorting of findings, on outcomes that are written out here.
#include <regex>

#include "harness/commands/generator/cycle.h"
#include "harness/commands/hunt/check/coverage.h"
#include "harness/commands/hunt/findings.h"
#include "harness/commands/hunt/shrink/cut.h"
#include "harness/commands/hunt/shrink/simplify.h"
#include "harness/model/cat/library.h"
#include "harness/testing/testing.h"

namespace weakspot::hunt {
namespace {

using generator::FormKind;
using generator::Operation;
using generator::Program;
using Suspects = std::set<std::string>;

struct Machine {
  Machine(const arch::Architecture& architecture, const model::Model& model, bool has_features = true)
      : forms(generator::forms_of(*architecture.dialects.back())),
        rules(rules_of(model, forms, [&](std::string_view) { return has_features; })) {}
  explicit Machine(const arch::Architecture& architecture, bool has_features = true)
      : Machine(architecture, model::load_model(std::string(architecture.semantics().default_model)), has_features) {}

  /// Each 8 bytes of the value start with the next of `parts`.
  [[nodiscard]] Operation access(FormKind kind, std::vector<uint8_t> parts, int location = 0) const {
    Operation it{forms.find(kind, 8 * static_cast<int>(parts.size())), location};
    for (size_t i = 0; i < parts.size(); ++i) it.value[8 * i] = it.loaded[8 * i] = parts[i];
    return it;
  }
  [[nodiscard]] Operation load(uint8_t value, int location = 0) const {
    return access(FormKind::load, {value}, location);
  }
  [[nodiscard]] Operation store(uint8_t value, int location = 0) const {
    return access(FormKind::store, {value}, location);
  }

  [[nodiscard]] Program program(std::vector<std::vector<Operation>> threads) const {
    return {&forms, std::vector(3, generator::FinalBytes(16)), std::move(threads)};
  }

  /// None if the checker accepts it.
  [[nodiscard]] Suspects suspects(const Program& it) const {
    return fault_of(it, rules) == Fault::absent ? Suspects() : suspects_of(cut_down(it, rules), rules);
  }
  [[nodiscard]] Suspects suspects(const std::string& cycle) const {
    return suspects(program_of(read_cycle(cycle, forms), forms));
  }

  const generator::Forms& forms;
  Rules rules;
};

}  // namespace

TEST_CASE("the rules follow from a model's own text") {
  const Machine arm(arch::aarch64::architecture);
  CHECK(arm.suspects("PodWRLA Fre PodWRLA Fre") == Suspects{"the order of a store marked L before a load marked A"});
  CHECK(arm.suspects("PodWRLQ Fre PodWRLA Fre").empty());
  CHECK(arm.suspects("DMB.STdWW Rfe DpCtrlIsbdR Fre")
            .contains("the order of a load before a load, by a control dependency, across ISB"));

  const std::string in_herds_style =
      "let fr = rf^-1; co\nlet ppo = po \\ (W * R) | po & (_ * X)\nacyclic ppo | rfe | co | fr";
  const Machine own(arch::x86::architecture, model::compile({"own.cat", in_herds_style}));
  CHECK(own.suspects("PodWW Coe PodWW Coe") == Suspects{"the order of a store before a store"});
  CHECK(own.suspects("PodWRPFail Fre PodWRPFail Fre") == Suspects{"the order of a store before an atomic load"});
  CHECK(own.suspects("MFencedWR Fre MFencedWR Fre").empty());

  const Machine power(arch::power::architecture);
  CHECK(power.suspects("Rfe SyncdRR Fre Rfe SyncdRR Fre").size() == 1);
  CHECK(power.suspects("Rfe LwSyncdRR Fre Rfe LwSyncdRR Fre").empty());
}

TEST_CASE("the rules follow from a model's formulas, and not from its names") {
  const auto power_with = [](const std::string& from, const std::string& to) {
    const std::string text = model::built_in_file("power.cat").value().text;
    return Machine(arch::power::architecture,
                   model::compile({"own.cat", std::regex_replace(text, std::regex(from), to)}));
  };
  const Machine power(arch::power::architecture);
  const Machine renamed = power_with("prop|single|ii", "my-$&");
  CHECK(power.rules.unread_checks.empty());
  CHECK(renamed.rules.names == power.rules.names);
  CHECK(renamed.rules.forbids_fragments);
  CHECK(renamed.suspects("Rfe SyncdRR Fre Rfe SyncdRR Fre").size() == 1);
  CHECK(power_with("acyclic co . prop", "acyclic co").suspects("Rfe SyncdRR Fre Rfe SyncdRR Fre").empty());
  CHECK(power.suspects("DpDatadW Rfe DpDatadW Rfe").size() == 1);
  CHECK(power_with("= addr . data", "= addr").suspects("DpDatadW Rfe DpDatadW Rfe").empty());
  CHECK_FALSE(power_with("irreflexive rf; strict-si", "irreflexive po; strict-si").rules.forbids_fragments);

  const auto unread_of = [](const std::string& text) {
    return Machine(arch::x86::architecture, model::compile({"own.cat", text})).rules.unread_checks.size();
  };
  CHECK(unread_of("empty rmw & (fre; coe)") == 0);
  CHECK(unread_of("let coe = co\nempty rmw & (rbe; coe) as atomicity") == 1);
}

TEST_CASE("on Arm, a load comes before another thread's store that a later, wider load misses") {
  const Machine it(arch::aarch64::architecture);
  const auto narrow = [&](FormKind kind, int offset, uint8_t value) {
    Operation access = it.access(kind, {value});
    access.form = it.forms.find(kind, 4);
    access.offset = offset;
    return access;
  };
  const auto wide = [&](FormKind kind, uint8_t low, uint8_t high) {
    Operation access = it.access(kind, {low});
    access.value[4] = access.loaded[4] = high;
    return access;
  };
  const auto missing = [&](const Operation& first) {
    return it.program(
        {{first, narrow(FormKind::store, 0, 7), wide(FormKind::load, 7, 0)}, {wide(FormKind::store, 1, 1)}});
  };
  const Program hazard = missing(narrow(FormKind::load, 0, 1));
  CHECK(it.suspects(hazard).contains("the order of two loads that overlap in part"));
  CHECK(fault_of(hazard, it.rules, ~hazard_clause) == Fault::absent);
  CHECK(it.suspects(missing(narrow(FormKind::load, 0, 0))).empty());

  // Here the store that the wide load misses is its thread's own, which may pass the first load.
  const Operation fence{&*std::ranges::find(it.forms.all, FormKind::fence, &generator::InstructionForm::kind)};
  const Program own = it.program({{narrow(FormKind::load, 0, 1), narrow(FormKind::store, 0, 7),
                                   wide(FormKind::load, 7, 0), narrow(FormKind::store, 4, 2)},
                                  {narrow(FormKind::load, 4, 2), fence, narrow(FormKind::store, 0, 1)}});
  CHECK(fault_of(own, it.rules) == Fault::absent);
}

TEST_CASE("a short cycle tells whether the checker has understood a model") {
  const auto missed_under = [](const std::string& text) {
    const model::Model model = model::compile({"own.cat", text});
    const Machine it(arch::x86::architecture, model);
    return cycle_missed_by(it.rules, model, it.forms);
  };
  CHECK(missed_under("acyclic (po | rf | co | fr) \\ id").empty());
  CHECK(missed_under("irreflexive (po | rf | co | fr)+").empty());
  CHECK(missed_under("acyclic po | rf\nirreflexive po; fr; po; fr") == "PodWR+Fre+PodWR+Fre");
}

TEST_CASE("a value that nothing stored is a fault, and so is that of a store that failed") {
  const Machine it(arch::aarch64::architecture);
  CHECK(it.suspects(it.program({{it.store(1)}, {it.load(2)}})) == Suspects{"a value that no store wrote"});
  Program program =
      it.program({{it.access(FormKind::reserve, {0}), it.access(FormKind::conditional_store, {1})}, {it.load(1)}});
  CHECK(it.suspects(program).empty());
  program.threads[0][1].has_failed = true;
  CHECK(fault_of(program, it.rules) == Fault::value);
  CHECK(cut_down(program, it.rules).size() == 3);
}

TEST_CASE("a value torn within a cell keeps the stores of both its parts") {
  const Machine it(arch::x86::architecture);
  Program program = it.program({{it.store(1), it.store(2), it.store(3)}, {it.load(1)}});
  for (Operation& store : program.threads[0]) store.value[4] = store.value[0];
  program.threads[1][0].loaded[4] = 3;
  const Program cut = cut_down(program, it.rules);
  REQUIRE(cut.threads[0].size() == 2);
  CHECK((cut.threads[0][0].value[0] == 1 && cut.threads[0][1].value[0] == 3));
}

TEST_CASE("16 bytes may tear only where nothing promises that they are whole") {
  for (const arch::Architecture* architecture :
       {&arch::x86::architecture, &arch::aarch64::architecture, &arch::power::architecture}) {
    for (const bool has_features : {true, false}) {
      const Machine it(*architecture, has_features);
      const bool is_whole = has_features || architecture == &arch::power::architecture;
      const Program torn = it.program({{it.access(FormKind::store, {1, 1})}, {it.access(FormKind::load, {1, 0})}});
      CHECK(it.suspects(torn) == (is_whole ? Suspects{"the single-copy atomicity of 16 bytes"} : Suspects()));
    }
  }
}

TEST_CASE("a store-exclusive may not succeed after the value has changed and come back") {
  const Machine it(arch::riscv::architecture);
  const auto pair_around = [&](uint8_t seen) {
    return it.program(
        {{it.store(1), it.store(2), it.store(1)},
         {it.access(FormKind::reserve, {1}), it.load(seen), it.access(FormKind::conditional_store, {3})}});
  };
  CHECK(it.suspects(pair_around(1)).empty());
  CHECK(it.suspects(pair_around(2)) == Suspects{"the atomicity of a pair of exclusives"});
  CHECK(simplified(cut_down(pair_around(2), it.rules), it.rules).size() == 5);
}

TEST_CASE("a long run is cut down to its fault") {
  const Machine it(arch::x86::architecture, model::load_model("sc"));
  Program program = it.program({{}, {}});
  for (int turn = 1; turn < 200; ++turn) {
    const auto value = static_cast<uint8_t>(turn);
    program.threads[0].insert(program.threads[0].end(),
                              {it.store(value, 0), it.load(value - 1, 1), it.store(value, 2)});
    program.threads[1].insert(program.threads[1].end(),
                              {it.load(value - 1, 2), it.store(value, 1), it.load(turn == 130 ? value - 1 : value, 0)});
  }
  const Program cut = cut_down(program, it.rules);
  CHECK(cut.size() == 6);
  CHECK(simplified(cut, it.rules).size() == 4);
  CHECK(suspects_of(cut, it.rules) == Suspects{"the order of a store before a load"});
}

TEST_CASE("sightings with a suspect in common are of one kind") {
  Kinds kinds;
  CHECK(kinds.add({"release", "fence"}) == 0);
  CHECK(kinds.add({"tear"}) == 1);
  CHECK(kinds.add({"release", "dependency"}) == 0);
  CHECK(kinds.add({"fence", "tear"}) == 1);
  CHECK(kinds.add({"fence"}) == 2);
  CHECK((kinds.all[0].suspects == Suspects{"release"} && kinds.all[0].count == 2));
}

}  // namespace weakspot::hunt
