#include <fmt/core.h>

#include "harness/catalogue/selection.h"
#include "harness/cli/command.h"
#include "harness/cli/console.h"
#include "reports/wording.h"

namespace weakspot::cli {

Action list_command(CLI::App& app) {
  const auto tests = std::make_shared<std::vector<std::string>>();
  add_tests(app, *tests)->description("Only these, as in 'MP*' or 'x86_64/*'");

  return [tests](const auto&) {
    const std::vector<catalogue::Selected> all = catalogue::select(*tests);
    size_t width = 0;
    for (const catalogue::Selected& selected : all) width = std::max(width, selected.origin.size());
    Exit exit = Exit::passed;
    for (const catalogue::Selected& selected : all) {
      if (selected.test) {
        print(reports::printable(fmt::format("{:{}}  {}", selected.origin, width, selected.test->description)) + "\n");
      } else {
        complain(selected.failure);
        exit = Exit::incomplete;
      }
    }
    return exit;
  };
}

}  // namespace weakspot::cli
