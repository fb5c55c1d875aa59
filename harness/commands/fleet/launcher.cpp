#include "harness/commands/fleet/launcher.h"

#include <algorithm>
#include <random>

#include "harness/base/text/error.h"

namespace weakspot::fleet {

Launcher::Launcher() : sweep_name_(fmt::format("weakspot-{:08x}", std::random_device()())) {}

void check_options(const std::vector<std::string>& options, std::string_view program,
                   std::initializer_list<std::string_view> take_its_streams) {
  if (!options.empty() && !options[0].starts_with('-')) {
    fail<UsageError>("'{}' is no option for {}; join the names of nodes with commas", options[0], program);
  }
  for (const std::string& option : options) {
    if (std::ranges::count(take_its_streams, option.substr(0, option.find('='))) > 0) {
      fail<UsageError>("{} cannot be given {}: the pack and the records go through its input and output", program,
                       option);
    }
  }
}

}  // namespace weakspot::fleet
