#include "harness/cli/command.h"

#include "harness/model/library.h"
#include "harness/text/error.h"
#include "harness/text/strings.h"

namespace weakspot::cli {

CLI::Option* add_tests(CLI::App& app, std::vector<std::string>& tests) {
  return app.add_option("TEST", tests, "A .litmus file, a folder, an @list, or a name or glob of the catalogue")->type_name("");
}

CLI::Option* add_model(CLI::App& app, std::string& model) {
  return app.add_option("--model", model, join(model::model_names(), ", ") + ",\nor a FILE.cat (default: the one for each test's dialect)")->type_name("MODEL");
}

void add_format(CLI::App& app, std::string& format, const std::vector<std::string>& formats) {
  format = formats[0];
  const auto check = [formats](const std::string& given) {
    if (std::ranges::count(formats, given) > 0) return std::string();
    return fmt::format("there is no format '{}'{} (the formats are {})", given, suggestion(given, formats), join(formats, ", "));
  };
  app.add_option("--format", format, fmt::format("{} (default: {})", join(formats, ", "), format))->type_name("FORMAT")->check(check);
}

void add_out(CLI::App& app, std::string& path) { app.add_option("--out", path, "Also write the records here, as JSON Lines")->type_name("FILE"); }

void add_cpus(CLI::App& app, std::string& cpus) { app.add_option("--cpus", cpus, "Use only these CPUs, as in 0-3,8")->type_name("LIST"); }

}  // namespace weakspot::cli
