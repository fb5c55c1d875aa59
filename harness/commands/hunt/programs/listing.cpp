#include "harness/commands/hunt/programs/listing.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "harness/base/text/strings.h"
#include "harness/commands/generator/program_text.h"

namespace weakspot::hunt {
namespace {

std::string listed(const generator::Operation& it) {
  constexpr auto dependencies =
      std::to_array<std::string_view>({"", "  address-dependent", "  data-dependent", "  control-dependent"});
  const auto hex = [&](const generator::Bytes& value) {
    return fmt::format("{:02x}", fmt::join(std::span(value).first(it.form->bytes), ""));
  };
  std::string line = fmt::format("  {:28}", trim(it.form->text));
  if (it.form->bytes > 0) line += fmt::format(" {}+{}", generator::location_name(it.location), it.offset);
  if (it.form->reads()) line += "  read " + hex(it.loaded);
  if (it.form->kind == generator::FormKind::compare_swap) line += "  expected " + hex(it.expected);
  if (it.form->writes()) line += (it.has_failed ? "  failed to write " : "  wrote ") + hex(it.value);
  return fmt::format("{}{}{}\n", line, dependencies[static_cast<size_t>(it.dependency)],
                     it.is_source ? "  source" : "");
}

}  // namespace

std::string listing_of(const generator::Program& program, const std::string& replay) {
  std::string text = fmt::format(
      "One run of a long program. To run the program again:\n\n  {}\n\nEach location starts on a cache line, as zeros. "
      "Values are in hex, "
      "from the lowest address.\nA dependency is on the last source before it.\n",
      replay);
  for (size_t number = 0; const auto& thread : program.threads) {
    text += fmt::format("\nP{}\n", number++);
    for (const generator::Operation& it : thread) text += listed(it);
  }
  text += "\nAt the end\n";
  for (size_t number = 0; const generator::FinalBytes& location : program.locations) {
    text += "  " + generator::location_name(number++) + " ";
    for (const std::optional<uint8_t> byte : location) text += fmt::format("{:02x}", byte.value_or(0));
    text += "\n";
  }
  return text;
}

}  // namespace weakspot::hunt
