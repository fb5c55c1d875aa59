// READER=litmus|cat|log|records build-fuzz/fuzzer CORPUS: feeds libFuzzer's input to one reader, and what it accepts to
// the stages behind it. An Error is the right answer to bad input, and anything else is a finding.
#include <cstdlib>
#include <map>

#include "harness/base/text/error.h"
#include "harness/base/text/strings.h"
#include "harness/commands/verdict/explanation.h"
#include "harness/litmus/catalogue/selection.h"
#include "harness/litmus/logs/state_reader.h"
#include "harness/machine/codegen/toolchain.h"
#include "harness/model/cat/library.h"
#include "harness/model/reference/prediction_formats.h"
#include "reports/analysis/diff.h"
#include "reports/diagrams/drawing.h"
#include "reports/formats.h"

namespace weakspot {
namespace {

/// Long past, so that a search ends at its first look at the clock.
constexpr model::Deadline at_once = model::Deadline::min();

const litmus::Test& known_test() {
  static const litmus::Test test = catalogue::select_one("SB+sc");
  return test;
}

void read_litmus(const Source& source) {
  static reference::Reference reference = reference::Reference::of_model("");
  const litmus::Test test = dialects::parse(source);
  for (const lang::Language* language : lang::languages) {
    lang::write_bodies(test, codegen::Toolchain{.language = language}.language_of(test), "k");
  }
  reference::prediction_as_herd7(test, reference.predict(test, at_once));
}

void read_cat(const Source& source) {
  // An include could name any file of this machine.
  if (source.text.find('/') != std::string::npos) return;
  const model::Model model = model::compile(source);
  as_svg(verdict::explanation(known_test(), model, allowed(known_test(), model, at_once), {}, at_once));
}

void read_log(const Source& source) {
  for (const litmus::LogEntry& entry : litmus::read_log(source)) {
    for (const litmus::LoggedState& state : entry.states) read_state(known_test(), state.text);
  }
}

void read_records(const Source& source) {
  reports::Run run;
  for (const std::string& line : split(source.text, '\n')) {
    std::optional<reports::Record> record;
    try {
      record = reports::read_json(line);
    } catch (const std::runtime_error&) {
      continue;
    }
    if (record) run.add(std::move(*record));
  }
  for (const reports::Format& format : reports::formats()) format.of_runs([&](const auto& take) { take(run); }, {});
  reports::Difference().add(run, run);
}

}  // namespace
}  // namespace weakspot

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  static const std::map<std::string, void (*)(const weakspot::Source&)> readers{{"litmus", weakspot::read_litmus},
                                                                                {"cat", weakspot::read_cat},
                                                                                {"log", weakspot::read_log},
                                                                                {"records", weakspot::read_records}};
  static const char* const chosen = std::getenv("READER");
  try {
    readers.at(chosen != nullptr ? chosen : "litmus")(
        {"/none/input", weakspot::decode({reinterpret_cast<const char*>(bytes), size})});
  } catch (const weakspot::Error&) {
    return 0;
  }
  return 0;
}
