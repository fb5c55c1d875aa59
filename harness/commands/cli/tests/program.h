// Runs the real program from a shell.
#pragma once

#include <fmt/format.h>
#include <sys/wait.h>

#include <regex>

#include "harness/base/records/json_lines.h"
#include "harness/base/text/strings.h"
#include "harness/testing/testing.h"

namespace weakspot::cli {

using reports::Status;
using testing::says;

struct Session : testing::Folder {
  /// `$weakspot` is the program. Returns the exit status.
  int shell_once(const std::string& script) {
    write("script", fmt::format("unset COLUMNS; weakspot={}\n{}\n", shell_line({WEAKSPOT_PROGRAM}), script));
    // NOLINTNEXTLINE(cert-env33-c): a shell is what users run it from
    const int status = std::system(fmt::format("cd {} && bash script > stdout 2> stderr", shell_line({path})).c_str());
    out = file("stdout");
    errors = file("stderr");
    UNSCOPED_INFO(script << "\n" << out << errors);
    return WEXITSTATUS(status);
  }

  /// A hypervisor can take this machine's CPUs for a while, so a script that ends as starved runs again. One that ends
  /// in a violation never does.
  int shell(const std::string& script) {
    static const std::regex starved("had the(ir)? CPUs");
    int exit = shell_once(script);
    for (int tries = 1; tries < 20 && exit == 3 && std::regex_search(out, starved); ++tries) exit = shell_once(script);
    return exit;
  }

  int weakspot(const std::string& arguments) { return shell("\"$weakspot\" " + arguments); }

  [[nodiscard]] std::string file(const std::string& name) const { return read_bytes(path / name, SIZE_MAX); }

  template <typename Kind = reports::TestRecord>
  [[nodiscard]] std::vector<Kind> records(const std::string& name = "r.jsonl") const {
    std::vector<Kind> found;
    for (const std::string& line : split(file(name), '\n')) {
      if (const reports::Record record = reports::read_json(line).value(); std::holds_alternative<Kind>(record)) {
        found.push_back(std::get<Kind>(record));
      }
    }
    return found;
  }

  std::string out;
  std::string errors;
};

}  // namespace weakspot::cli
