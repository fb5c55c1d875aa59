// The subcommands. Each declares its options, and returns what to do once they are read.
#pragma once

#include <CLI/CLI.hpp>
#include <functional>

#include "reports/record.h"

namespace weakspot::cli {

using reports::Exit;
/// Takes the command line as it was typed.
using Action = std::function<Exit(const std::vector<std::string>& command)>;

Action run_command(CLI::App& app);
Action allowed_command(CLI::App& app);
Action explain_command(CLI::App& app);
Action import_command(CLI::App& app);
Action list_command(CLI::App& app);
Action topology_command(CLI::App& app);

// The options that several have.
CLI::Option* add_tests(CLI::App& app, std::vector<std::string>& tests);
CLI::Option* add_model(CLI::App& app, std::string& model);
/// The first of `formats` is the default.
void add_format(CLI::App& app, std::string& format, const std::vector<std::string>& formats);
void add_out(CLI::App& app, std::string& path);
void add_cpus(CLI::App& app, std::string& cpus);

}  // namespace weakspot::cli
