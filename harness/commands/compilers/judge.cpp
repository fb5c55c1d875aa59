#include "harness/commands/compilers/judge.h"

#include "harness/base/text/error.h"
#include "harness/base/text/strings.h"
#include "harness/commands/campaign/machine_record.h"
#include "harness/commands/compilers/bug_report.h"
#include "harness/commands/compilers/fault.h"
#include "harness/commands/lift/flow.h"
#include "harness/commands/verdict/explanation.h"
#include "harness/commands/verdict/judge.h"
#include "harness/litmus/state.h"

namespace weakspot::compilers {
namespace {

using litmus::State;
using reports::Status;

constexpr size_t most_unreached = 1000;

class Judge {
 public:
  Judge(const SourceTest& source, const Toolchains& toolchains)
      : source_(source),
        test_(source.test),
        toolchains_(toolchains),
        code_{std::string(architecture().dialects.back()->name)} {}

  Judgement judge(const lift::PieceAlternatives& alternatives) {
    try {
      for_each_variant(test_, architecture(), alternatives, [&](const lift::Variant& it) { add(it); });
    } catch (const lift::LibatomicCall& error) {
      judgement_.calls_libatomic = doubt_.empty();
      note_doubt(error.what());
    } catch (const Error& error) {
      note_doubt(error.what());
    }
    reports::TestRecord& record = judgement_.record = verdict::describe(test_);
    record.model = source_.prediction.source;
    if (test_.has_condition) record.target = judge_target(test_, source_.prediction.set);
    record.is_race_free = source_.prediction.is_race_free();
    std::tie(record.status, record.reason) = status();
    add_outcomes(record);
    record.code = std::move(code_);
    return std::move(judgement_);
  }

 private:
  [[nodiscard]] const arch::Architecture& architecture() const { return *toolchains_[0]->architecture; }

  void note_doubt(const std::string& reason) {
    if (doubt_.empty()) doubt_ = reason;
  }

  Verdict verdict_on(const State& state) {
    if (!verdicts_.contains(state)) verdicts_[state] = verdict_of(test_, source_.prediction, state);
    return verdicts_[state];
  }

  void add(const lift::Variant& variant) {
    if (code_.variants++ == 0) describe(variant);
    const lift::CompiledStates compiled(test_, variant.code);
    if (const std::string doubt = source_.check.doubt_about(compiled); !doubt.empty()) return note_doubt(doubt);
    if (compiled.set.incomplete) note_doubt("in the compiled code, " + *compiled.set.incomplete);
    for (const State& state : compiled.open_states) {
      if (verdict_on(state) < Verdict::unjudged) continue;
      note_doubt(
          fmt::format("{} leaves open whether the compiled code can end in {}", code_.model, spell(test_, state)));
    }
    const State* worst = nullptr;
    for (const auto& [state, in_assembly] : compiled.states) {
      reached_.insert(state);
      if (verdict_on(state) == Verdict::unjudged) note_doubt(why_unjudged(test_, source_.prediction, state));
      if (verdict_on(state) == Verdict::forbidden && (worst == nullptr || is_target(test_, state))) worst = &state;
    }
    if (worst != nullptr && !has_violation_) add_violation(variant, compiled, *worst);
  }

  void describe(const lift::Variant& variant) {
    code_.model = variant.code.model();
    code_.threads.clear();
    code_.variant.clear();
    for (size_t thread = 0; thread < test_.threads.size(); ++thread) {
      code_.threads.push_back(join(variant.code.column(thread, &lift::LiftedLine::text), "\n"));
      std::vector<std::string> commands;
      for (const size_t choice : variant.choices[thread]) {
        commands.push_back(campaign::recorded(*toolchains_[choice]).command());
      }
      if (toolchains_.size() > 1) {
        code_.variant.push_back(fmt::format("P{} is from {}", thread, join(commands, ", then ")));
      }
    }
    if (!variant.outline_atomics.empty()) {
      code_.variant.push_back(fmt::format("This is with {}", variant.outline_atomics));
    }
  }

  void add_violation(const lift::Variant& variant, const lift::CompiledStates& compiled, const State& state) {
    has_violation_ = true;
    describe(variant);
    const State& in_assembly = compiled.states.at(state);
    judgement_.assembly_test = compiled.assembly.text_asking_for(in_assembly);
    judgement_.source_file = bug_report(source_, toolchains_, variant, state);
    judgement_.extension = toolchains_[0]->language->extension;
    reports::Diagram& execution = code_.execution.emplace(verdict::explanation(
        compiled.assembly.test, *compiled.model, compiled.set, {in_assembly.begin(), in_assembly.end()}));
    execution.headline = fmt::format("{} is forbidden under {}, and {} allows it for this code", spell(test_, state),
                                     source_.prediction.source, compiled.model->name);
    if (execution.is_conclusive) {
      execution.reason = "The machine may take this execution. The line numbers are those of the assembly test.";
    }
    code_.sequences = sequences_at_fault(test_, variant.code, state);
  }

  [[nodiscard]] std::pair<Status, std::string> status() const {
    const std::optional<std::string>& race = source_.prediction.set.undefined;
    if (has_violation_) return {Status::violation, ""};
    if (race) return {Status::undefined, "any state is possible: " + *race};
    if (!doubt_.empty()) return {Status::unjudged, doubt_};
    if (reached_.empty()) return {Status::unjudged, "no state of the compiled code passes the filter"};
    return {Status::ok, ""};
  }

  void add_outcomes(reports::TestRecord& record) {
    const auto outcome = [&](const State& state, Verdict verdict) {
      return reports::Outcome{spell(test_, state), 0, verdict, is_target(test_, state)};
    };
    for (const State& state : reached_) record.outcomes.push_back(outcome(state, verdict_on(state)));
    if (!doubt_.empty()) return;  // it may end in the others too
    for (const auto& [state, entry] : source_.prediction.set.states) {
      if (verdict_in_set(source_.prediction.set, state) != Verdict::allowed || reached_.contains(state)) continue;
      if (++record.unseen_count <= most_unreached) record.unseen.push_back(outcome(state, Verdict::allowed));
    }
  }

  const SourceTest& source_;
  const litmus::Test& test_;
  const Toolchains& toolchains_;
  reports::CompiledCode code_;
  std::map<State, Verdict> verdicts_;
  std::set<State> reached_;
  std::string doubt_;  ///< the first reason why a violation may have been missed
  bool has_violation_ = false;
  Judgement judgement_;
};

}  // namespace

SourceTest::SourceTest(const litmus::Test& its_test, reference::Prediction its_prediction, lang::Cut cut)
    : test(its_test), prediction(std::move(its_prediction)), check(test) {
  for (size_t thread = 0; thread < test.threads.size(); ++thread) {
    std::ranges::move(pieces_of(test, thread, cut), std::back_inserter(pieces));
  }
}

Judgement judge(const SourceTest& source, const Toolchains& toolchains, const lift::PieceAlternatives& alternatives) {
  return Judge(source, toolchains).judge(alternatives);
}

}  // namespace weakspot::compilers
