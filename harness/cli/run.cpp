#include <random>

#include "harness/campaign/campaign.h"
#include "harness/cli/command.h"
#include "harness/cli/quantities.h"
#include "harness/cli/record_output.h"

namespace weakspot::cli {

Action run_command(CLI::App& app) {
  struct Given : campaign::Options {
    std::string format, out;
  };
  const auto given = std::make_shared<Given>();
  given->seed = std::random_device()();
  const auto add_quantity = [&](const char* name, auto& value, auto parse, const char* type, const char* help) {
    return app.add_option_function<std::string>(name, [=, &value](const std::string& text) { value = parse(name, text); }, help)->type_name(type);
  };
  const auto add_repeated = [&](const char* name, std::vector<std::string>& values, const char* type, const char* help) {
    return app.add_option(name, values, help)->type_name(type)->allow_extra_args(false);
  };

  add_tests(app, given->tests)->description("A .litmus file, a folder, an @list, or a name or glob of the catalogue\n(default: the catalogue for this machine)");
  auto* time = add_quantity("--time", given->time, parse_duration, "TIME", "For each test, as in 2s (default: 1s, or less to end in a minute)");
  auto* iterations = add_quantity("--iterations", given->iterations, parse_count, "COUNT", "For each test, as in 10M")->excludes(time);
  add_quantity("--budget", given->budget, parse_duration, "TIME", "For the whole run, compiling included, as in 8h")->excludes(time, iterations);
  auto* model = add_model(app, given->model);
  app.add_option("--allowed", given->allowed_log, "Take the allowed states from this herd7 log")->type_name("LOG")->excludes(model);
  add_cpus(app, given->cpus);
  add_repeated("--placement", given->placements, "KIND", "smt, l2, l3, package, packages, numa, mixed, pairs or single\n(default: each distance that the machine has, in turn)")->delimiter(',');
  add_quantity("--copies", given->copies, parse_count, "COUNT", "Run at most this many copies of a test at once (default: all that fit)");
  add_repeated("--cc", given->compilers, "COMPILER", "The compiler; repeat it for several (default: $CC, or cc)");
  add_repeated("--cflags", given->flags, "FLAGS", "Its flags, after -O2; repeat it for several sets");
  add_quantity("--seed", given->seed, parse_seed, "NUMBER", "Repeat the random choices of an earlier run");
  app.add_flag("--assert", given->asserts_claims, "Exit 1 too if a test's forall or ~exists is broken");
  app.add_flag("--stop-on-violation", given->stops_on_violation, "End the run at the first forbidden state");
  add_out(app, given->out);
  add_format(app, given->format, {"text", "json", "litmus7"});

  return [given](const std::vector<std::string>& command) {
    given->command = command;
    return with_record_output(given->format, given->out, [&](const campaign::Observer& observer) { return campaign::run(*given, observer); });
  };
}

}  // namespace weakspot::cli
