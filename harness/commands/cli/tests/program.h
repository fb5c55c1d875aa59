// Runs the real program from a shell.
#pragma once

#include <fmt/format.h>
#include <sys/wait.h>

#include <algorithm>

#include "harness/base/records/results.h"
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

  /// A hypervisor can take this machine's CPUs for a while, so a script that is incomplete runs again if it has written
  /// the record of a starved test, and none of an error.
  int shell(const std::string& script) {
    constexpr int most_retries = 19;
    for (int retries = 1;; ++retries) {
      const int exit = shell_once(script);
      if (exit != 3 || retries > most_retries || !was_only_starved()) return exit;
      std::printf("\nretried: %s, since it was starved (%d)\n", Catch::getResultCapture().getCurrentTestName().c_str(),
                  retries);
    }
  }

  /// A run or a hunt always writes its records, so that `shell` can read them.
  int weakspot(std::string arguments) {
    const bool runs = arguments.starts_with("run ") || arguments.starts_with("hunt ");
    if (runs && arguments.find("--out") == std::string::npos) {
      arguments.insert(arguments.find(' '), " --out records.jsonl");
    }
    return shell("\"$weakspot\" " + arguments);
  }

  /// By the records that the last script wrote. A test that had only one CPU would have no more the next time.
  [[nodiscard]] bool was_only_starved() const {
    bool is_starved = false;
    for (const auto& entry : std::filesystem::directory_iterator(path)) {
      if (!entry.path().string().ends_with(".jsonl") || !entry.is_regular_file() ||
          entry.last_write_time() < last_write_time(path / "script")) {
        continue;
      }
      const reports::Run run = reports::read_host("", entry.path());
      if (run.summary.with(Status::error) > 0) return false;
      const bool had_cpus = run.machine.cpus.find_first_of(",-") != std::string::npos;
      is_starved |= had_cpus && std::ranges::any_of(run.tests, &reports::TestRecord::is_starved);
    }
    return is_starved;
  }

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
