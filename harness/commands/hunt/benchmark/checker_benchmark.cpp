// The checker alone, on traces of a simulated machine with store buffers.
//
// Each iteration prepares the checker for a program and checks one run, as a tool that is given one trace must. A hunt
// prepares once for many runs, which `per_run` measures. With --traces=FOLDER it writes the traces in the format of
// Axe.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <deque>

#include "harness/commands/hunt/check/checker.h"
#include "harness/litmus/arch/architectures.h"
#include "harness/machine/runner/tuning/random.h"
#include "harness/model/cat/library.h"

namespace weakspot::hunt {
namespace {

using generator::FormKind;
using generator::Operation;

constexpr int trace_locations = 8;
/// Of all the traces of one size. With only one short trace, the CPU would learn its branches.
constexpr size_t operations_in_all = 160'000;

const generator::Forms& trace_forms() { return generator::forms_of(*arch::x86::architecture.dialects.back()); }

uint64_t number_in(const generator::Bytes& bytes) {
  uint64_t number = 0;
  std::memcpy(&number, bytes.data(), sizeof number);
  return number;
}

/// Of loads, stores, swaps and fences, in the proportions 45, 45, 5 and 5.
generator::Program simulated_trace(size_t threads, size_t length, uint64_t seed) {
  const generator::Forms& forms = trace_forms();
  generator::Program program{&forms, std::vector(trace_locations, generator::FinalBytes(8)),
                             std::vector<std::vector<Operation>>(threads)};
  std::array<generator::Bytes, trace_locations> memory{};
  std::vector<std::deque<Operation>> buffers(threads);
  runner::Random random(seed);
  for (uint64_t number = 1; number <= threads * length; ++number) {
    const size_t thread = random.below(threads);
    const uint32_t choice = random.below(20);
    const FormKind kind = choice < 9    ? FormKind::load
                          : choice < 18 ? FormKind::store
                          : choice < 19 ? FormKind::swap
                                        : FormKind::fence;
    Operation it{forms.find(kind, kind == FormKind::fence ? 0 : 8), static_cast<int>(random.below(trace_locations))};
    std::memcpy(it.value.data(), &number, sizeof number);
    std::deque<Operation>& buffer = buffers[thread];
    for (; !buffer.empty() && (choice >= 18 || random.percent(30)); buffer.pop_front()) {
      memory[buffer[0].location] = buffer[0].value;
    }
    it.loaded = memory[it.location];
    for (const Operation& waiting : buffer) it.loaded = waiting.location == it.location ? waiting.value : it.loaded;
    if (kind == FormKind::store) buffer.push_back(it);
    if (kind == FormKind::swap) memory[it.location] = it.value;
    program.threads[thread].push_back(it);
  }
  return program;
}

std::string in_format_of_axe(const generator::Program& program) {
  std::string text;
  for (size_t thread = 0; thread < program.threads.size(); ++thread) {
    for (const Operation& it : program.threads[thread]) {
      const std::string read = fmt::format("M[{}] == {}", it.location, number_in(it.loaded));
      const std::string write = fmt::format("M[{}] := {}", it.location, number_in(it.value));
      text += fmt::format("{}: {}\n", thread,
                          it.form->kind == FormKind::fence ? "sync"
                          : !it.form->writes()             ? read
                          : !it.form->reads()              ? write
                                                           : "{ " + read + "; " + write + " }");
    }
  }
  return text + "check\n";
}

void measure_checker(benchmark::State& state, const std::vector<generator::Program>& programs, bool prepares) {
  const Rules rules = rules_of(model::load_model("tso"), trace_forms(), [](std::string_view) { return true; });
  std::vector<Results> results;
  std::deque<Checker> prepared;
  for (const generator::Program& program : programs) {
    results.push_back(results_of(program));
    prepared.emplace_back(program, rules);
  }
  while (state.KeepRunning()) {
    for (size_t i = 0; i < programs.size(); ++i) {
      const Fault fault =
          prepares ? Checker(programs[i], rules).check(results[i].data()) : prepared[i].check(results[i].data());
      if (fault != Fault::absent) state.SkipWithError("the checker rejected a trace that tso allows");
    }
  }
  state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(operations_in_all));
}

}  // namespace
}  // namespace weakspot::hunt

int main(int count, char** words) try {
  using namespace weakspot;  // NOLINT(google-build-using-namespace)
  benchmark::Initialize(&count, words);
  const std::string_view option = "--traces=";
  for (const size_t threads : {2, 8}) {
    for (const size_t length : {1000, 10'000}) {
      std::vector<generator::Program> programs;
      std::string for_axe;
      while (programs.size() < hunt::operations_in_all / (threads * length)) {
        for_axe +=
            hunt::in_format_of_axe(programs.emplace_back(hunt::simulated_trace(threads, length, programs.size())));
      }
      if (count > 1 && std::string_view(words[1]).starts_with(option)) {
        write_file(fmt::format("{}/{}x{}.axe", words[1] + option.size(), threads, length), for_axe);
      }
      const std::string name = fmt::format("threads:{}/length:{}", threads, length);
      benchmark::RegisterBenchmark(("per_trace/" + name).c_str(), hunt::measure_checker, programs, true);
      benchmark::RegisterBenchmark(("per_run/" + name).c_str(), hunt::measure_checker, programs, false);
    }
  }
  benchmark::RunSpecifiedBenchmarks();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
