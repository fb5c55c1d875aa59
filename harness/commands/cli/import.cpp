#include "harness/commands/campaign/import.h"

#include "harness/commands/cli/command.h"
#include "harness/commands/cli/record_output.h"

namespace weakspot::cli {

Action import_command(CLI::App& app) {
  struct Given : campaign::Options {
    std::string log;
    Outputs outputs;
  };
  const auto given = std::make_shared<Given>();
  add_existing_path(app, "LOG", given->log, "What litmus7's tests printed");
  add_tests(app, given->tests)
      ->description(
          "A .litmus file, a folder, an @list, or a name or glob of the catalogue\n(default: those in the log)");
  add_model(app, given->model);
  add_cpu_features(app, given->cpu_features);
  add_outputs(app, given->outputs, {"text", "json"});

  return [given](const std::vector<std::string>& command) {
    given->command = command;
    return with_record_output(given->outputs, std::nullopt, [&](const campaign::Observer& observer) {
      return import_log(given->log, *given, observer);
    });
  };
}

}  // namespace weakspot::cli
