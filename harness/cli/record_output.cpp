#include "harness/cli/record_output.h"

#include <csignal>

#include "harness/cli/console.h"
#include "reports/json_lines.h"
#include "reports/litmus7.h"
#include "reports/progress.h"
#include "reports/results_file.h"
#include "reports/text.h"

namespace weakspot::cli {
namespace {

volatile std::sig_atomic_t is_interrupted = 0;

/// A second signal has its usual effect. Under nohup, SIGHUP stays ignored.
void catch_interruptions() {
  struct sigaction action {};
  action.sa_handler = [](int) { is_interrupted = 1; };
  action.sa_flags = SA_RESTART | SA_RESETHAND;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction before {};
    sigaction(signal, nullptr, &before);
    if (signal != SIGHUP || before.sa_handler != SIG_IGN) sigaction(signal, &action, nullptr);
  }
}

/// The format has no place for a verdict, so what is not `ok` goes to standard error.
std::string in_litmus7_log(const reports::Record& record) {
  const auto* test = std::get_if<reports::TestRecord>(&record);
  if (test == nullptr) return {};
  if (test->status != reports::Status::ok && test->applies) {
    complain(test->title() + ": " + std::string(name(test->status)) + (test->reason.empty() ? "" : ": " + test->reason));
  }
  return as_litmus7(*test);
}

}  // namespace

reports::Exit with_record_output(const std::string& format, const std::string& path,
                                 const std::function<reports::SummaryRecord(const campaign::Observer&)>& work) {
  catch_interruptions();
  std::optional<reports::ResultsFile> file;
  reports::TextReport text(output_style());
  reports::ProgressBar bar;
  bool has_reader = true;
  const auto record = [&](const reports::Record& it) {
    if (!file && !path.empty()) file.emplace(path);
    if (file) file->add(it);
    bar.clear();
    print(format == "json" ? as_json(it) : format == "litmus7" ? in_litmus7_log(it) : std::visit(text, it));
    has_reader = flush_output();
  };
  const reports::Exit exit = work({
      .record = record,
      .under_way = [&] { file ? file->commit() : void(); },
      .progress = [&](double done, const std::string& activity) { bar.show(done, activity); },
      .is_interrupted = [&] { return is_interrupted != 0 || (!has_reader && !file); },
  }).exit();
  if (!file || file->failure().empty()) return exit;
  complain(file->failure());
  return exit == reports::Exit::violation ? exit : reports::Exit::incomplete;
}

}  // namespace weakspot::cli
