#include "harness/fleet/pack.h"

#include <elf.h>
#include <nlohmann/json.hpp>

#include <cstring>
#include <filesystem>
#include <fstream>

#include "harness/campaign/machine_record.h"
#include "harness/kernel/build.h"
#include "harness/litmus/state.h"
#include "harness/litmus/state_reader.h"
#include "harness/model/library.h"
#include "harness/text/error.h"
#include "harness/text/strings.h"

namespace weakspot::fleet {
namespace {

using campaign::Plan;
using campaign::Subject;
using campaign::Trial;
using litmus::Architecture;
using nlohmann::json;

constexpr std::string_view magic = "weakspot pack ";
constexpr int pack_version = 1;
constexpr size_t max_pack_bytes = size_t{1} << 30U;

/// By what it makes of a small test.
Architecture target_of(const kernel::Toolchain& toolchain) {
  const litmus::Test probe = litmus::parse({"probe", "C probe {} P0 (int* x) { *x = 1; }"});
  kernel::Cache cache(kernel::Cache::default_folder());
  const kernel::Built built = build(std::array{&probe}, toolchain, cache, {})[0];
  if (!built.failure.empty()) throw Error(built.failure);
  Elf64_Ehdr header{};
  std::memcpy(&header, built.kernel.library->data(), std::min(sizeof header, built.kernel.library->size()));
  const std::map<int, Architecture> known{
      {EM_X86_64, Architecture::x86}, {EM_AARCH64, Architecture::aarch64}, {EM_PPC64, Architecture::power}};
  if (header.e_ident[EI_CLASS] != ELFCLASS64 || !known.contains(header.e_machine)) {
    fail("'{}' builds for none of x86-64, AArch64 and ppc64le", toolchain.compiler);
  }
  return known.at(header.e_machine);
}

json encode(const Subject& subject) {
  const model::AllowedSet& set = subject.ruling.set;
  json states = json::object();
  for (const auto& [state, entry] : set.states) states[spell(subject.test, state)] = name(entry.verdict);
  return {{"origin", subject.test.origin},
          {"text", subject.text},
          {"model", subject.ruling.source},
          {"states", states},
          {"undefined", set.undefined},
          {"incomplete", set.incomplete},
          {"loop_bound", set.loop_bound},
          {"has_value_cycles", set.has_value_cycles},
          {"has_no_controls", subject.has_no_controls},
          {"trials", json::array()}};
}

json encode(const Plan& plan) {
  json pack{{"made_by", campaign::version()},
            {"reference", plan.reference_arguments},
            {"libraries", json::array()},
            {"tests", json::array()}};
  for (const kernel::Toolchain& it : plan.toolchains) {
    pack["toolchains"].push_back({{"compiler", it.compiler},
                                  {"flags", it.flags},
                                  {"version", it.version},
                                  {"language", it.language->name},
                                  {"architecture", name(it.architecture)}});
  }
  std::map<std::string_view, size_t> libraries;
  const Subject* last = nullptr;
  for (const Trial& trial : plan.trials) {
    if (std::exchange(last, trial.subject.get()) != trial.subject.get()) {
      pack["tests"].push_back(encode(*trial.subject));
    }
    json kernels;
    for (const auto& [library, symbol] : trial.kernels) {
      const auto [entry, is_new] = libraries.try_emplace(*library, libraries.size());
      if (is_new) pack["libraries"].push_back(json::binary({library->begin(), library->end()}));
      kernels.push_back({{"library", entry->second}, {"symbol", symbol}});
    }
    pack["tests"].back()["trials"].push_back(
        {{"toolchain", trial.toolchain}, {"kernels", kernels}, {"controls", trial.control_changes}});
  }
  return pack;
}

/// Calls `use` with the contents, and blames whatever is wrong with them on the file.
auto with_contents(const std::string& path, const auto& use) {
  const std::string bytes = read_bytes(path, max_pack_bytes);
  const size_t first = bytes.find('\n');
  const size_t second = bytes.find('\n', first + 1);
  if (!bytes.starts_with(magic) || second == std::string::npos) fail("{} is not a pack, or its start is damaged", path);
  if (const std::string version = bytes.substr(magic.size(), first - magic.size());
      version != std::to_string(pack_version)) {
    fail("{} is a pack of version {:.9}, and this weakspot reads up to {}; use a newer one", path, version,
         pack_version);
  }
  const std::string_view body = std::string_view(bytes).substr(second + 1);
  if (digest(body) != bytes.substr(first + 1, second - first - 1)) {
    fail("the pack {} is damaged: its checksum does not match; copy or make it again", path);
  }
  try {
    return use(json::from_cbor(body));
  } catch (const json::exception& error) {
    fail("the pack {} is damaged: {}", path, error.what());
  }
}

litmus::Test test_of(const json& packed) { return litmus::parse({packed.at("origin"), packed.at("text")}); }

class Unpacker {
 public:
  explicit Unpacker(const json& pack) : plan{{}, {}, std::make_shared<verdict::Reference>(), pack.at("reference")} {
    std::set<std::string> architectures;
    for (const json& it : pack.at("toolchains")) {
      architectures.insert(it.at("architecture").get<std::string>());
      if (it.at("architecture") != name(kernel::host_architecture)) {
        numbers_.emplace_back();
        continue;
      }
      numbers_.emplace_back(plan.toolchains.size());
      plan.toolchains.push_back({.compiler = it.at("compiler"),
                                 .flags = it.at("flags"),
                                 .version = it.at("version"),
                                 .language = &kernel::language_named(it.at("language").get<std::string>())});
    }
    if (plan.toolchains.empty()) {
      fail("the pack is for {}, and this machine is {}; make it again with a --cc for each",
           join({architectures.begin(), architectures.end()}, " and "), name(kernel::host_architecture));
    }
    for (const json& library : pack.at("libraries")) {
      libraries_.push_back(
          std::make_shared<const std::string>(library.get_binary().begin(), library.get_binary().end()));
    }
    for (const json& test : pack.at("tests")) add(test);
  }

  Plan plan;

 private:
  [[nodiscard]] verdict::Ruling ruling_of(const json& packed, const litmus::Test& test) const {
    verdict::Ruling ruling{packed.at("model"),
                           nullptr,
                           {.undefined = packed.at("undefined"),
                            .incomplete = packed.at("incomplete"),
                            .loop_bound = packed.at("loop_bound"),
                            .has_value_cycles = packed.at("has_value_cycles")}};
    for (const auto& [state, verdict] : packed.at("states").items()) {
      const auto found = verdict == "thin-air"      ? model::Verdict::thin_air
                         : verdict == "unspecified" ? model::Verdict::unspecified
                                                    : model::Verdict::allowed;
      ruling.set.states[read_state(test, state)] = {found, 1};
    }
    if (std::ranges::count(model::model_names(), ruling.source) > 0) {
      ruling.model = &plan.reference->model_named(ruling.source);
    } else if (ruling.set.has_value_cycles) {
      ruling.set.incomplete =
          "a state's own values must be tried in a cycle, and the pack does not hold " + ruling.source;
    }
    return ruling;
  }

  void add(const json& packed) {
    const auto subject = std::make_shared<Subject>();
    subject->test = test_of(packed);
    subject->is_built_in = true;
    subject->has_no_controls = packed.at("has_no_controls");
    subject->ruling = ruling_of(packed, subject->test);
    const std::string obstacle = kernel::why_not_runnable(subject->test);
    const size_t before = plan.trials.size();
    for (const json& it : packed.at("trials")) {
      const std::optional<size_t> toolchain = numbers_.at(it.at("toolchain"));
      if (!toolchain || !obstacle.empty()) continue;
      Trial& trial = plan.trials.emplace_back(Trial{subject, *toolchain, {}, it.at("controls")});
      for (const json& kernel : it.at("kernels")) {
        trial.kernels.push_back({libraries_.at(kernel.at("library")), kernel.at("symbol")});
      }
      if (trial.kernels.size() != trial.control_changes.size() + 1) {
        fail("the pack is damaged: {} lacks a kernel", subject->test.name);
      }
    }
    if (plan.trials.size() == before) {
      plan.trials.emplace_back(Trial{subject})
          .skip(obstacle.empty() ? "the pack has no code of it for this machine" : obstacle);
    }
  }

  std::vector<std::optional<size_t>> numbers_;  ///< in the plan, of each of the pack's toolchains
  std::vector<std::shared_ptr<const std::string>> libraries_;
};

}  // namespace

Packed make_pack(const campaign::Options& options, const campaign::Observer& observer) {
  const campaign::Stopwatch stopwatch(std::nullopt, observer);
  std::vector<catalogue::Selected> selected = catalogue::select(options.tests);
  std::vector<kernel::Toolchain> toolchains = toolchains_of(options, stopwatch);
  for (kernel::Toolchain& toolchain : toolchains) toolchain.architecture = target_of(toolchain);
  const auto obstacle = [&](const litmus::Test& test) {
    const bool has_compiler = test.architecture == Architecture::c ||
                              std::ranges::count(toolchains, test.architecture, &kernel::Toolchain::architecture) > 0;
    return has_compiler ? "" : fmt::format("no --cc builds for {}", test.dialect);
  };
  Plan plan = make_plan(std::move(selected), toolchains, options, obstacle, stopwatch);

  std::vector<std::string> faults;
  std::map<Architecture, std::set<const Subject*>> tests;
  for (const Trial& trial : plan.trials) {
    if (!trial.refusal) tests[toolchains[trial.toolchain].architecture].insert(trial.subject.get());
    if (trial.refusal && trial.refusal->applies) {
      faults.push_back(trial.refusal->title() + ": " + trial.refusal->reason);
    }
  }
  if (!faults.empty() || tests.empty()) {
    fail("no pack was written:\n{}",
         faults.empty() ? "none of the tests fits the model and the compilers; assembly needs a --cc for its machine"
                        : join(faults, "\n"));
  }
  std::erase_if(plan.trials, [](const Trial& trial) { return trial.refusal.has_value(); });
  std::string body;
  json::to_cbor(encode(plan), body);
  Packed packed{fmt::format("{}{}\n{}\n{}", magic, pack_version, digest(body), body), {}};
  for (const auto& [architecture, subjects] : tests) packed.tests[architecture] = subjects.size();
  return packed;
}

bool is_pack(const std::string& path) {
  std::error_code none;
  if (!std::filesystem::is_regular_file(path, none)) return false;  // a look into a pipe would use it up
  std::string start(magic.size(), ' ');
  std::ifstream(path).read(start.data(), std::ssize(start));
  return start == magic || path.ends_with(".pack");
}

Plan plan_from_pack(const campaign::Options& options, const campaign::Stopwatch& /*stopwatch*/) {
  if (options.tests.size() != 1) fail<UsageError>("a pack runs by itself, without other tests");
  if (!options.model.empty() || !options.allowed_log.empty() || !options.compilers.empty() || !options.flags.empty()) {
    fail<UsageError>(
        "a pack has its model and its compilers inside; give --model, --allowed, --cc and --cflags to `weakspot pack`");
  }
  return with_contents(options.tests[0], [](const json& pack) { return Unpacker(pack).plan; });
}

std::set<std::string> hashes_in_pack(const std::string& path) {
  return with_contents(path, [](const json& pack) {
    std::set<std::string> hashes;
    for (const json& test : pack.at("tests")) hashes.insert(test_of(test).hash);
    return hashes;
  });
}

}  // namespace weakspot::fleet
