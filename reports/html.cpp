// Fills in page/page.html. The details of a test go in as JSON, which page.js draws when the test is opened.
#include <fmt/format.h>
#include <kainjow/mustache.hpp>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

#include "reports/core_pairs.h"
#include "reports/formats.h"
#include "reports/matrix.h"
#include "reports/profile.h"
#include "reports/sentences.h"
#include "reports/wording.h"

namespace weakspot {
std::span<const std::pair<std::string_view, std::string_view>> page_files();
}  // namespace weakspot

namespace weakspot::reports {
namespace {

using Fields = kainjow::mustache::object;
using Rows = kainjow::mustache::list;

std::string page_file(std::string_view name) {
  return std::string(std::ranges::find(page_files(), name, [](const auto& file) { return file.first; })->second);
}

/// `details` is the JSON of every row. Within a script element, only < could end it.
std::string page(Fields fields, Exit exit, const std::vector<std::string>& details) {
  fields.insert({{"style", page_file("page.css")},
                 {"script", page_file("page.js")},
                 {"exit", exit == Exit::passed      ? "ok"
                          : exit == Exit::violation ? "violation"
                                                    : "incomplete"}});
  std::string text = kainjow::mustache::mustache(page_file("page.html")).render(fields);
  for (size_t i = 0; i < details.size(); ++i) {
    text += fmt::format(R"(<script type="application/json" id="details-{}">)", i);
    for (const char c : details[i]) c == '<' ? text.append("\\u003c") : text.append(1, c);
    text += "</script>\n";
  }
  return text;
}

nlohmann::json details_of(const std::string& host, const TestRecord& test) {
  nlohmann::json states = nlohmann::json::array();
  std::vector<std::string> diagrams;
  for (const auto* list : {&test.outcomes, &test.unseen}) {
    for (const Outcome& it : *list) {
      states.push_back({{"state", it.state},
                        {"count", it.count},
                        {"share", share(it.count, test.iterations - test.filtered)},
                        {"verdict", name(it.verdict)},
                        {"target", it.is_target}});
      if (it.explanation) diagrams.push_back(as_svg(*it.explanation));
    }
  }
  if (test.diagram) diagrams.push_back(as_svg(*test.diagram));
  std::vector<std::string> notes = test.outcomes.empty() ? std::vector<std::string>() : evidence(test);
  if (!test.outcomes.empty()) notes.insert(notes.begin(), effort(test));
  if (test.unseen_count > test.unseen.size())
    notes.push_back(counted(test.unseen_count - test.unseen.size(), "more allowed state") + " did not show");
  if (test.claim != Claim::none)
    notes.push_back(
        fmt::format("The test's own claim {}", test.claim == Claim::held ? "held in every run" : "was broken"));
  nlohmann::json details{{"host", host},
                         {"description", test.description},
                         {"condition", test.condition},
                         {"threads", test.threads},
                         {"reason", test.reason},
                         {"states", states},
                         {"violations", violations_of(test)},
                         {"notes", notes},
                         {"diagrams", diagrams},
                         {"replay", test.replay}};
  for (const auto& [change, iterations, seen] : test.controls.value_or(std::vector<Control>()))
    details["controls"].push_back({change, exact(iterations), exact(seen)});
  if (!test.triage) return details;
  details["conclusion"] = test.triage->conclusion;
  for (const Experiment& experiment : test.triage->experiments) details["experiments"].push_back(spell(experiment));
  for (const auto& [thread, listing] : test.triage->instructions)
    details["instructions"].push_back(fmt::format("P{}\n{}", thread, listing));
  return details;
}

/// The table of tests, with a column of results for each machine.
class TestTable {
 public:
  explicit TestTable(size_t machines) : machines_(machines) {}

  void add(const std::string& key, const std::string& title, size_t machine, const std::string& host,
           const TestRecord& test) {
    const auto [entry, is_new] = numbers_.try_emplace(key, rows_.size());
    if (is_new) rows_.push_back({title, std::vector<const TestRecord*>(machines_), {}});
    Row& row = rows_[entry->second];
    if (row.tests[machine] != nullptr) return add(key + " again", title, machine, host, test);
    row.tests[machine] = &test;
    row.details.push_back(details_of(host, test));
  }

  /// Fills the table in, with the worst first, and returns the page.
  std::string finish(Fields fields, Exit exit) {
    std::ranges::stable_sort(rows_, {}, [](const Row& row) { return rank(std::ranges::min(row.tests, {}, rank)); });
    Rows rows;
    std::vector<std::string> details;
    for (const Row& row : rows_) {
      const TestRecord& any = **std::ranges::find_if(row.tests, std::identity());
      Rows results;
      for (const TestRecord* test : row.tests) results.emplace_back(result(test));
      rows.emplace_back(Fields{{"number", std::to_string(rows.size())},
                               {"title", printable(row.title)},
                               {"dialect", printable(any.dialect)},
                               {"model", printable(any.model)},
                               {"target", any.outcomes.empty() ? "" : std::string(name(any.target))},
                               {"results", results}});
      details.push_back(row.details.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
    }
    fields.insert({{"has_tests", !rows.empty()}, {"tests", std::move(rows)}});
    return page(std::move(fields), exit, details);
  }

 private:
  struct Row {
    std::string title;
    std::vector<const TestRecord*> tests;
    nlohmann::json details;
  };

  static int rank(const TestRecord* test) {
    constexpr std::array by_status{4, 0, 3, 2, 5, 1};
    return test == nullptr ? 6 : by_status[static_cast<size_t>(test->status)];
  }

  static Fields result(const TestRecord* test) {
    if (test == nullptr)
      return {{"status", "absent"}, {"rank", "6"}, {"seen", ""}, {"seen_key", "-1"}, {"runs", ""}, {"runs_key", "0"}};
    const auto targets = static_cast<double>(test->targets_seen());
    const bool has_rate = targets > 0 && test->seconds > 0;
    return {{"status", std::string(name(test->status))},
            {"rank", std::to_string(rank(test))},
            {"seen", test->outcomes.empty() ? ""
                     : has_rate             ? rough(targets / test->seconds) + "/s"
                     : targets > 0          ? rough(targets)
                                            : "not seen"},
            {"seen_key", fmt::format("{}", has_rate ? targets / test->seconds : targets)},
            {"runs", rough(static_cast<double>(test->iterations)) + (test->is_folded ? " folded" : "")},
            {"runs_key", std::to_string(test->iterations)}};
  }

  size_t machines_;
  std::map<std::string, size_t> numbers_;
  std::vector<Row> rows_;
};

Rows machine_rows(const std::vector<Run>& runs) {
  Rows rows;
  const auto add_row = [&](const char* label, const auto& value_of) {
    Rows cells;
    for (const Run& run : runs) cells.emplace_back(printable(std::invoke(value_of, run.machine)));
    if (std::ranges::any_of(cells, [](const auto& cell) { return !cell.string_value().empty(); }))
      rows.emplace_back(Fields{{"label", label}, {"cells", cells}});
  };
  using M = MachineRecord;
  for (const auto& [label, field] :
       std::initializer_list<std::pair<const char*, std::string M::*>>{{"CPU", &M::cpu_model},
                                                                       {"Stepping", &M::stepping},
                                                                       {"Microcode", &M::microcode},
                                                                       {"Architecture", &M::architecture},
                                                                       {"Topology", &M::topology},
                                                                       {"CPUs used", &M::cpus},
                                                                       {"Kernel", &M::kernel},
                                                                       {"Hypervisor", &M::hypervisor},
                                                                       {"Emulator", &M::emulator},
                                                                       {"Started", &M::started},
                                                                       {"weakspot", &M::version},
                                                                       {"Command", &M::command}}) {
    add_row(label, field);
  }
  add_row("Seed", [](const M& machine) { return machine.cpus.empty() ? "" : std::to_string(machine.seed); });
  add_row("Toolchains", [](const M& machine) {
    std::string text;
    for (const Toolchain& toolchain : machine.toolchains) text += toolchain.command() + ": " + toolchain.version + "\n";
    return text;
  });
  return rows;
}

void add_profiles(Fields& fields, const std::vector<Run>& runs) {
  std::vector<Profile> profiles;
  Rows conclusions;
  for (const Run& run : runs) {
    Profiler profiler;
    for (const TestRecord& test : run.tests) profiler.add(test);
    const Profile& profile = profiles.emplace_back(profiler.profile());
    conclusions.emplace_back(profile.findings.empty()
                                 ? ""
                                 : conclusion(profile) + (profile.is_from_c
                                                              ? " Only C tests ran, so the compiler has a part in this."
                                                              : ""));
  }
  Rows rows;
  for (size_t i = 0; const Finding& kind : std::ranges::max_element(profiles, {}, [](const Profile& it) {
                                             return it.findings.size();
                                           })->findings) {
    Rows cells;
    for (const Profile& profile : profiles) {
      const Finding finding = profile.findings.empty() ? Finding() : profile.findings[i];
      cells.emplace_back(
          Fields{{"answer", std::string(spell(finding.answer))}, {"details", printable(details(finding))}});
    }
    rows.emplace_back(
        Fields{{"name", std::string(kind.name)}, {"meaning", std::string(kind.meaning)}, {"cells", cells}});
    ++i;
  }
  fields.insert({{"has_profile", !rows.empty()}, {"findings", rows}, {"model_conclusions", conclusions}});
}

Fields matrix_of(const Matrix& matrix) {
  Rows columns;
  Rows rows;
  for (const Toolchain& toolchain : matrix.columns) columns.emplace_back(printable(toolchain.command()));
  for (const Matrix::Row& row : matrix.rows) {
    Rows cells;
    for (size_t i = 0; i < columns.size(); ++i) {
      const bool is_there = row.cells.contains(i);
      cells.emplace_back(Fields{{"status", is_there ? std::string(name(row.cells.at(i).status)) : "absent"},
                                {"text", is_there ? spell(row.cells.at(i)) : "absent"}});
    }
    rows.insert(row.is_all_ok() ? rows.end() : rows.begin(), Fields{{"title", printable(row.title)}, {"cells", cells}});
  }
  return {{"columns", columns}, {"rows", rows}};
}

Fields heat_map_of(const CorePairs& pairs) {
  const bool has_room = pairs.cpus.size() <= 16;
  Rows columns;
  Rows rows;
  for (const unsigned cpu : pairs.cpus) {
    Rows cells;
    for (const unsigned other : pairs.cpus) {
      const auto found = pairs.cells.find(std::minmax(cpu, other));
      if (found == pairs.cells.end()) {
        cells.emplace_back(Fields{{"heat", "none"}, {"text", ""}, {"hint", ""}});
        continue;
      }
      const auto [runs, weak, has_violation] = found->second;
      // Six steps, each a factor of ten.
      const double heat =
          weak == 0
              ? 0
              : std::clamp(std::ceil(5 + std::log10(static_cast<double>(weak) / static_cast<double>(runs))), 1.0, 5.0);
      cells.emplace_back(Fields{{"heat", fmt::format("{}", heat)},
                                {"text", (has_violation ? "✕ " : "") + (has_room ? share(weak, runs) : "")},
                                {"hint", fmt::format("CPUs {} and {}: {}", cpu, other, share(weak, runs))}});
    }
    columns.emplace_back(std::to_string(cpu));
    rows.emplace_back(Fields{{"cpu", std::to_string(cpu)}, {"cells", std::move(cells)}});
  }
  return {{"columns", columns}, {"rows", std::move(rows)}, {"is_dense", !has_room}};
}

}  // namespace

std::string as_html(const Runs& runs, Style /*unused*/) {
  std::vector<Run> all;
  runs([&](const Run& run) { all.push_back(run); });
  TestTable table(all.size());
  Rows hosts;
  Rows extras;
  Exit exit = Exit::passed;
  const Run* worst = all.data();
  for (const Run& run : all) {
    const std::string host = printable(run.machine.host);
    Matrix matrix;
    for (const TestRecord& test : run.tests) matrix.add(test);
    for (const TestRecord& test : run.tests) {
      const bool is_one_of_several = matrix.is_worth_showing() && test.dialect == "C" && test.toolchain;
      table.add(is_one_of_several || test.hash.empty() ? test.key() : test.hash,
                test.title() + (is_one_of_several ? " (" + test.toolchain->command() + ")" : ""), hosts.size(), host,
                test);
    }
    if (worse(exit, run.summary.exit()) != exit) exit = run.summary.exit(), worst = &run;
    hosts.emplace_back(
        Fields{{"host", host}, {"totals", totals(run.summary)}, {"conclusion", conclusion(run.summary)}});
    Fields extra{{"host", host}};
    if (matrix.is_worth_showing()) extra.emplace("matrix", matrix_of(matrix));
    if (const CorePairs pairs = core_pairs(run.tests); !pairs.cells.empty())
      extra.emplace("heat_map", heat_map_of(pairs));
    extras.emplace_back(std::move(extra));
  }
  const bool compares = all.size() > 1;
  Fields fields{{"page_title", compares ? counted(all.size(), "machine") : printable(all[0].machine.host)},
                {"compares", compares},
                {"verdict", (compares && exit != Exit::passed ? printable(worst->machine.host) + ": " : "") +
                                conclusion(worst->summary)},
                {"hosts", hosts},
                {"has_machines", true},
                {"machine_rows", machine_rows(all)},
                {"extras", std::move(extras)},
                {"tests_title", "Tests"}};
  add_profiles(fields, all);
  return table.finish(std::move(fields), exit);
}

std::string as_html(const Night& night, Style /*unused*/) {
  const auto remarks = [](const std::vector<Night::Remark>& list) {
    Rows rows;
    for (const auto& [host, text] : list)
      rows.emplace_back(Fields{{"host", printable(host)}, {"text", printable(text)}});
    return rows;
  };
  TestTable table(1);
  for (const auto& [host, test] : night.violations) {
    std::set<unsigned> cpus;
    for (const Placement& placement : test.placements) {
      for (size_t i = 0; i < test.outcomes.size(); ++i) {
        if (placement.counts[i] > 0 && test.outcomes[i].verdict == Verdict::forbidden)
          cpus.insert(placement.cpus.begin(), placement.cpus.end());
      }
    }
    const std::string where = cpus.empty()      ? ""
                              : cpus.size() > 8 ? ", " + counted(cpus.size(), "CPU")
                                                : fmt::format(", CPUs {}", fmt::join(cpus, ","));
    table.add(host + test.key(), host + where + ": " + test.title(), 0, host, test);
  }
  Rows groups;
  for (const auto& [description, hosts, oddities] : night.groups) {
    groups.emplace_back(Fields{{"description", printable(description)},
                               {"size", counted(hosts.size(), "host")},
                               {"members", printable(fold_hosts(hosts))},
                               {"oddities", remarks(oddities)}});
  }
  return table.finish({{"page_title", "a fleet of " + counted(night.hosts, "host")},
                       {"verdict", conclusion(night)},
                       {"hosts", Rows{Fields()}},
                       {"tests_title", "Violations"},
                       {"has_missing", !night.missing.empty()},
                       {"missing", remarks(night.missing)},
                       {"has_groups", !groups.empty()},
                       {"groups", groups}},
                      night.exit);
}

}  // namespace weakspot::reports
