#include "harness/commands/campaign/reproducer.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>

#include "harness/base/os/emulator.h"
#include "harness/base/os/temporary_folder.h"
#include "harness/base/text/error.h"
#include "harness/base/text/strings.h"
#include "harness/base/text/wording.h"
#include "harness/commands/campaign/machine_record.h"
#include "harness/litmus/state.h"
#include "harness/machine/codegen/cache.h"
#include "harness/machine/runner/hot_loop/arena.h"

namespace weakspot {
std::span<const EmbeddedFile> campaign_templates();
}  // namespace weakspot

namespace weakspot::campaign {
namespace {

using std::to_string;

/// Each line between `opening` and `closing`.
std::string wrapped_lines(const std::string& text, std::string_view opening, std::string_view closing = "") {
  std::string lines;
  for (const std::string& line : split(text, '\n')) lines += fmt::format("{}{}{}\n", opening, line, closing);
  return lines;
}

/// A backslash would carry a comment on into the next line.
std::string as_comment(const std::string& text) {
  std::string safe = printable(text, "");
  std::ranges::replace(safe, '\\', '/');
  return wrapped_lines(safe, "// ");
}

std::string as_c_value(litmus::Value value, bool may_be_address) {
  const auto target = may_be_address ? litmus::address_in(value) : std::nullopt;
  return target ? fmt::format("(uintptr_t)at(run, {}) + {}", target->location, target->offset)
                : fmt::format("{}u", static_cast<uint64_t>(value));
}

std::string place_of(litmus::ByteRange bytes) {
  return fmt::format("*(uint{}_t*)(at(run, {}) + {})", 8 * bytes.size, bytes.location, bytes.offset);
}

Rows initial_values(const litmus::Test& test, const runner::Setting& setting) {
  Rows rows;
  for (int i = 0; const litmus::Location& location : test.locations) {
    const int size = runner::bytes_reset_at_once(location);
    for (litmus::ByteRange word{i, 0, size}; word.offset < location.bytes(); word.offset += size) {
      rows.emplace_back(Fields{{"owner", to_string(setting.locations[i].owner)},
                               {"place", place_of(word)},
                               {"value", as_c_value(initial_value(test, word), location.may_hold_address)},
                               {"name", location.name}});
    }
    ++i;
  }
  return rows;
}

Rows final_values(const litmus::Test& test, const litmus::State& state) {
  Rows rows;
  std::array<int, litmus::max_threads> results{};
  for (size_t i = 0; const litmus::Observable it : test.observed) {
    const int size = std::min(8, type_of(test, it).size());
    for (int word = 0; word < words_of(type_of(test, it)); ++word) {
      const std::string place = it.thread == litmus::Observable::memory
                                    ? place_of({it.index, bytes_of(test, it).offset + 8 * word, size})
                                    : fmt::format("results[{}][run][{}]", it.thread, results[it.thread]++);
      rows.emplace_back(
          Fields{{"place", place},
                 {"bits", to_string(8 * size)},
                 {"value", as_c_value(static_cast<uint64_t>(state[i] >> 64 * word), may_hold_address(test, it))},
                 {"name", spell_equality(test, i, state[i])}});
    }
    ++i;
  }
  return rows;
}

Fields timing(const litmus::Test& test, const ViolationSite& site) {
  const runner::Setting& setting = site.first.setting;
  Rows test_threads;
  size_t width = 1;
  size_t stride = setting.stride;
  for (const size_t thread : std::span(setting.order).first(test.threads.size())) {
    const runner::ThreadSetting& its = setting.threads[thread];
    test_threads.emplace_back(Fields{{"thread", to_string(thread)},
                                     {"worker_thread", to_string(its.worker_thread)},
                                     {"delay", to_string(its.delay_ns)},
                                     {"stalls", to_string(its.stalls)},
                                     {"gaps", fmt::format("{}", fmt::join(its.gaps_ns, ", "))}});
    width = std::max(width, litmus::result_words(test, thread).size());
  }
  for (const litmus::Location& location : test.locations) {
    // A power of two keeps each location aligned, in every run.
    const int bytes = std::max({8, location.bytes(), location.alignment(cpu::line_bytes)});
    stride = std::max<size_t>(stride, std::bit_ceil(static_cast<unsigned>(bytes)));
  }
  const bool is_folded = site.placement.cpus.size() < test.threads.size();
  return {{"test_threads", test_threads},
          {"interleaves", is_folded && std::ranges::any_of(test.threads, litmus::has_loop)},
          {"has_gaps", setting.has_gaps()},
          {"scatters", setting.scatters ? "1" : "0"},
          {"first_gap", to_string(lang::first_gap)},
          {"max_gaps", to_string(lang::max_gaps)},
          {"threads", to_string(test.threads.size())},
          {"locations", to_string(std::max<size_t>(test.locations.size(), 1))},
          {"width", to_string(width)},
          {"stride", to_string(stride)},
          {"burst", to_string(setting.burst)},
          {"cpus", fmt::format("{}", fmt::join(site.placement.cpus, ", "))}};
}

/// Lines for a shell, which put what they make into `folder`.
std::string build_commands(const std::string& file, const litmus::Test& test, const codegen::Toolchain& toolchain,
                           const std::filesystem::path& folder = {}) {
  const auto made = [&](const std::string& name) { return shell_line({folder / name}); };
  const lang::Language& language = toolchain.language_of(test);
  const std::string compile = shell_line(toolchain.command(language));
  std::string link = fmt::format("-pthread {} -o {}", shell_line({file}), made("reproducer"));
  for (const std::string& library : language.libraries_for(test)) link += " " + library;
  if (language.compiler_takes_c) return compile + (&language == &codegen::assembly_language ? " -O2 " : " ") + link;
  return fmt::format("sed -n 's|^//> ||p' {0} > {1}\n{2} {3} {1} -o {4}\ncc -O2 {5} {4}", shell_line({file}),
                     made("bodies" + std::string(language.extension)), compile, shell_line(language.library_flags),
                     made("./libbodies.so"), link);
}

Rows stalls_of_architectures() {
  Rows rows;
  for (const arch::Architecture* it : arch::architectures) {
    rows.emplace_back(Fields{{"macro", std::string(it->macro)}, {"stall", std::string(it->stall)}});
  }
  return rows;
}

/// Assembly goes into the file as an asm statement, and a language such as Rust as comments that the commands take out
/// again.
Fields bodies(const litmus::Test& test, const lang::Language& language, const runner::Setting& setting) {
  std::string source = prelude_of(language);
  for (size_t thread = 0; thread < test.threads.size(); ++thread) {
    const lang::Form form = setting.threads[thread].has_gaps() ? lang::Form::gapped : lang::Form::tight;
    source += language.write_body(test, thread, lang::body_symbol("body", thread), form);
  }
  if (!language.compiler_takes_c) return {{"source", wrapped_lines(source, "//> ")}, {"declares", true}};
  if (&language != &codegen::assembly_language) return {{"source", source}};
  std::string escaped;
  for (const char c : source + "\t.text\n") escaped += c == '"' || c == '\\' ? std::string{'\\', c} : std::string{c};
  return {{"source", "__asm__(\n" + wrapped_lines(escaped, "  \"", "\\n\"") + ");\n"}, {"declares", true}};
}

}  // namespace

std::string save_reproducer(const litmus::Test& test, const std::string& model, const ViolationSite& site,
                            const codegen::Toolchain& toolchain, const affinity::Machine& machine,
                            const std::string& folder) {
  const lang::Language& language = toolchain.language_of(test);
  const bool is_one_language = !test.is_assembly() && language.compiler_takes_c;
  const std::string name = codegen::file_name_for(test.name, test.hash + toolchain.compiler + toolchain.flags) +
                           std::string(is_one_language ? language.extension : ".c");

  const reports::MachineRecord host = machine_record(machine, {}, {});
  Fields fields = timing(test, site);
  fields.merge(bodies(test, language, site.first.setting));
  const os::Command emulator = os::emulator_command();
  const std::string state = spell(test, reported(test, site.first.full).value());
  fields.insert(
      {{"initial", initial_values(test, site.first.setting)},
       {"final", final_values(test, site.first.full)},
       {"state", state},
       {"architectures", stalls_of_architectures()},
       {"commands", wrapped_lines(build_commands(name, test, toolchain), "//   ")},
       {"emulator", emulator.empty() ? "" : printable(shell_line(emulator)) + " "},
       {"heading",
        as_comment(fmt::format("{} ends in {} which {} forbids.\n\nCompiler: {}\nFlags:    {}\nMachine:  {}, {}, {} {}",
                               test.name, state, model, toolchain.version,
                               toolchain.flags.empty() ? "none added" : toolchain.flags, host.cpu_model, host.topology,
                               host.kernel, host.architecture))}});

  const std::string text = fill_in(text_of(campaign_templates(), "reproducer.c.mustache"), fields, Escape::none);
  std::string path = codegen::keep_file(folder, "reproducers", name, text);
  if (path.empty()) fail("there is no cache to keep a reproducer in; name a folder with --reproducers");
  return path;
}

bool shows_its_state(const std::string& path, const litmus::Test& test, const codegen::Toolchain& toolchain,
                     const os::ShouldStop& should_stop) {
  const auto run = [&](const os::Command& command) {
    os::ProgramResult result = os::run_programs({command}, 1, std::chrono::minutes(2), should_stop)[0];
    if (result.was_stopped) fail("there was no time left");
    return result;
  };
  const auto first_line = [](const os::ProgramResult& result) {
    return result.output.empty() ? "it " + result.failure : result.output.substr(0, result.output.find('\n'));
  };
  const os::TemporaryFolder folder;
  const std::string file = std::filesystem::absolute(path);
  const os::ProgramResult built = run({"sh", "-ec", build_commands(file, test, toolchain, folder.path)});
  if (!built.failure.empty()) fail("it does not build here: {}", first_line(built));
  os::Command command = os::emulator_command();
  command.insert(command.end(), {folder.path / "reproducer", "3"});
  const os::ProgramResult result = run(command);
  if (result.output.find(" was seen ") == std::string::npos) fail("it does not run here: {}", first_line(result));
  return !result.failure.empty();
}

}  // namespace weakspot::campaign
