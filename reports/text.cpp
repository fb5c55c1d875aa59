#include "reports/text.h"

#include <fmt/format.h>

#include <algorithm>

#include "reports/wording.h"

namespace weakspot::reports {
namespace {

constexpr size_t most_unseen = 16;
constexpr size_t most_placements = 8;
constexpr size_t most_findings = 40;

std::string spell(const Toolchain& toolchain) {
  return printable(toolchain.compiler + (toolchain.flags.empty() ? "" : " " + toolchain.flags));
}

std::string spell(const Placement& placement) {
  return fmt::format("CPU{} {} ({})", placement.cpus.size() == 1 ? "" : "s", fmt::join(placement.cpus, ","), printable(placement.kind));
}

std::string spell(const Experiment& experiment) {
  const std::string runs = rough(static_cast<double>(experiment.iterations));
  if (experiment.seen > 0) return fmt::format("{}: seen {} in {} runs", experiment.change, times(experiment.seen), runs);
  return experiment.change + (experiment.failure.empty() ? ": not seen in " + runs + " runs" : ": not tried, as " + experiment.failure);
}

std::string badge(const TestRecord& test, Style style) {
  if (test.status == Status::violation) return style.paint("1;37;41", style.has_colour ? " VIOLATION " : "VIOLATION");
  if (test.status == Status::ok) return style.good("ok");
  return test.applies ? style.warning(name(test.status)) : style.faint(name(test.status));
}

std::string heading(const TestRecord& test, Style style) {
  std::vector<std::string> context;
  if (!test.dialect.empty()) context.push_back(printable(test.dialect + (test.model.empty() ? "" : " under " + test.model)));
  if (test.toolchain) context.push_back(spell(*test.toolchain));
  return fmt::format("{}: {}{}", style.bold(printable(test.title())), badge(test, style),
                     context.empty() ? "" : style.faint(fmt::format("  ({})", fmt::join(context, ", "))));
}

std::string table(const TestRecord& test, Style style) {
  std::vector<Outcome> rows = test.outcomes;
  const size_t unseen = std::min(test.unseen.size(), most_unseen);
  rows.insert(rows.end(), test.unseen.begin(), test.unseen.begin() + static_cast<ptrdiff_t>(unseen));
  size_t width = 5;
  for (const Outcome& row : rows) width = std::max(width, row.state.size());
  const size_t digits = std::max<size_t>(8, exact(test.iterations).size());
  const auto line = [&](std::string_view mark, auto... cells) {
    return fmt::format("  {0} {3:{1}}  {4:>{2}}  {5:>9}  {6}", mark, width, digits, cells...);
  };
  std::string text = style.faint(line(" ", "state", "count", "share", "verdict")) + "\n";
  for (const Outcome& row : rows) {
    const bool is_seen = row.count > 0;
    const std::string plain =
        line(row.is_target ? "*" : " ", printable(row.state), is_seen ? exact(row.count) : "not seen",
             is_seen ? share(row.count, test.iterations - test.filtered) : "",
             row.verdict == Verdict::forbidden ? "FORBIDDEN" : name(row.verdict));
    text += !is_seen                            ? style.faint(plain)
            : row.verdict == Verdict::forbidden ? style.alarm(plain)
            : row.verdict != Verdict::allowed   ? style.warning(plain)
            : row.is_target                     ? style.bold(plain)
                                                : plain;
    text += "\n";
  }
  if (test.unseen_count > unseen) {
    text += style.faint(fmt::format("    and {} not seen", counted(test.unseen_count - unseen, "more allowed state"))) + "\n";
  }
  return text;
}

std::string effort(const TestRecord& test) {
  std::string text = rough(static_cast<double>(test.iterations)) + (test.iterations == 1 ? " run" : " runs");
  if (test.seconds > 0) text += " in " + duration(test.seconds);
  if (test.placements.size() == 1) text += " on " + spell(test.placements[0]);
  if (test.placements.size() > 1) text += " on " + counted(test.placements.size(), "placement");
  if (test.is_folded) text += fmt::format(", with {} threads folded onto fewer CPUs", test.threads.size());
  if (test.filtered > 0) text += fmt::format("; the filter dropped {}", share(test.filtered, test.iterations));
  if (test.given_up > 0) text += fmt::format("; {} more gave up in a loop", rough(static_cast<double>(test.given_up)));
  return text;
}

std::vector<std::string> evidence(const TestRecord& test) {
  std::vector<std::string> lines;
  if (const uint64_t seen = test.targets_seen(); seen > 0) {
    const std::string rate = test.seconds > 0 ? fmt::format(", {} a second", rough(static_cast<double>(seen) / test.seconds)) : "";
    lines.push_back(fmt::format("The target (*) was seen {}{}", times(seen), rate));
    return lines;
  }
  lines.push_back(fmt::format("The target is {}, and was not seen in {} runs", name(test.target),
                              rough(static_cast<double>(test.iterations - test.filtered))));
  if (!test.controls) return lines;
  for (const auto& [change, iterations, seen] : *test.controls) {
    if (seen > 0) lines.push_back(fmt::format("  with {}, seen {} in {} runs", printable(change), times(seen), rough(static_cast<double>(iterations))));
  }
  if (test.controls->empty()) {
    lines.emplace_back("  no single weakening allows it, so there is no control; tuned for the variety of states");
  } else if (lines.size() == 1) {
    lines.push_back(fmt::format("  no control showed it here either ({} tried); tuned for the variety of states", test.controls->size()));
  }
  return lines;
}

std::string violation(const TestRecord& test, size_t index, Style style) {
  const Outcome& outcome = test.outcomes[index];
  std::vector<std::string> places;
  for (const Placement& placement : test.placements) {
    if (index < placement.counts.size() && placement.counts[index] > 0) places.push_back(spell(placement));
  }
  if (places.size() > most_placements) {
    places[most_placements] = fmt::format("and {} more", places.size() - most_placements);
    places.resize(most_placements + 1);
  }
  const std::string sighting = fmt::format("{} was seen {}{}{}", printable(outcome.state), times(outcome.count),
                                           places.empty() ? "" : " on ", fmt::join(places, ", "));
  return "\n  " + style.alarm(sighting) + "\n" + (outcome.explanation ? as_text(*outcome.explanation, style, "  ") : "");
}

std::string follow_up(const Triage& triage, Style style) {
  std::string text = "\n  " + style.bold("Triage: " + printable(triage.conclusion)) + "\n";
  for (const Experiment& experiment : triage.experiments) text += "    " + printable(spell(experiment), "      ") + "\n";
  for (const auto& [thread, listing] : triage.instructions) text += fmt::format("\n  P{} ran as:\n   {}\n", thread, printable(listing, "   "));
  for (const std::string& omission : triage.omissions) text += "  " + printable(omission, "    ") + "\n";
  return text + (triage.reproducer.empty() ? "" : "\n  Reproducer: " + printable(triage.reproducer));
}

std::string results(const TestRecord& test, Style style) {
  std::string text = table(test, style) + "  " + style.faint(effort(test)) + "\n";
  for (const std::string& line : evidence(test)) text += "  " + line + "\n";
  const Outcome* rarest = nullptr;
  for (const Outcome& outcome : test.outcomes) {
    const auto interest = [](const Outcome& it) { return std::tuple(it.verdict, it.is_target, it.repeat_seconds); };
    if (outcome.repeat_seconds && (rarest == nullptr || interest(outcome) > interest(*rarest))) rarest = &outcome;
  }
  if (rarest != nullptr) {
    text += fmt::format("  To see {} again with 95% confidence, run for {}\n", printable(rarest->state), duration(rarest->repeat_seconds.value_or(0)));
  }
  if (test.claim == Claim::held) text += "  The test's own claim held in every run\n";
  if (test.claim == Claim::broken) text += "  " + style.warning("The test's own claim was broken") + "\n";
  return text;
}

/// The verdict of an observed state that is short of a violation, but that a sound machine should not show.
std::optional<Verdict> oddity(const TestRecord& test) {
  for (const Outcome& outcome : test.outcomes) {
    if (outcome.verdict == Verdict::thin_air || outcome.verdict == Verdict::unspecified) return outcome.verdict;
  }
  return std::nullopt;
}

std::string conclusion(const SummaryRecord& summary, Style style) {
  const uint64_t violations = summary.with(Status::violation);
  if (violations > 0) return style.alarm(fmt::format("{} showed a forbidden state.", counted(violations, "test")));
  if (summary.exit() == Exit::violation) return style.alarm(fmt::format("{} did not hold.", counted(summary.broken_claims, "claim")));
  if (summary.exit() == Exit::passed) return style.good("Nothing forbidden was seen.");
  if (summary.iterations == 0) return style.warning("Incomplete: nothing ran.");
  return style.warning(fmt::format("Incomplete: {}. Nothing forbidden was seen in the rest.",
                                   summary.was_interrupted ? "the run was interrupted" : "not every test was judged"));
}

}  // namespace

std::string TextReport::operator()(const MachineRecord& machine) const {
  if (machine.cpus.empty()) return {};
  const std::string model = machine.cpu_model.empty() ? machine.architecture : machine.cpu_model;
  return style_.faint(printable(fmt::format("weakspot {} on {}: {}, {}; seed {}", machine.version, machine.host, model, machine.topology, machine.seed))) + "\n\n";
}

std::string TextReport::operator()(const TestRecord& test) {
  matrix_.add(test);
  const std::string head = heading(test, style_);
  std::string text = head + "\n";
  if (!test.outcomes.empty()) {
    if (!test.description.empty()) text += "  " + printable(test.description, "  ") + "\n";
    text += "  " + style_.faint(printable(test.condition)) + "\n" + results(test, style_);
  }
  if (!test.reason.empty()) text += "  " + printable(test.reason, "    ") + "\n";
  const auto odd = oddity(test);
  if (odd) text += "  " + style_.warning(fmt::format("Warning: a state was seen that is {}", name(*odd))) + "\n";
  for (size_t i = 0; i < test.outcomes.size(); ++i) {
    if (test.outcomes[i].verdict == Verdict::forbidden) text += violation(test, i, style_);
  }
  if (test.triage) text += follow_up(*test.triage, style_);
  const bool is_broken = test.claim == Claim::broken;
  if ((test.status == Status::violation || is_broken) && !test.replay.empty()) text += "\n  Replay: " + style_.bold(printable(test.replay)) + "\n";

  if (test.status == Status::violation) {
    findings_.insert(findings_.begin(), head + (test.triage ? "  " + printable(test.triage->conclusion) : ""));
  } else if (test.applies && (test.status != Status::ok || is_broken || odd)) {
    findings_.push_back(head + (is_broken ? ", claim broken" : odd ? fmt::format(", {}", name(*odd)) : ""));
  }
  return text + "\n";
}

std::string TextReport::operator()(const SummaryRecord& summary) const {
  std::string text = matrix_.is_worth_showing() ? as_text(matrix_, style_) + (findings_.empty() ? "" : "\n") : "";
  for (size_t i = 0; i < std::min(findings_.size(), most_findings); ++i) text += findings_[i] + "\n";
  if (findings_.size() > most_findings) text += fmt::format("and {} more\n", findings_.size() - most_findings);
  std::vector<std::string> counts;
  uint64_t tests = 0;
  for (size_t i = 0; i < summary.tests.size(); ++i) {
    tests += summary.tests[i];
    if (summary.tests[i] > 0) counts.push_back(fmt::format("{} {}", exact(summary.tests[i]), name(static_cast<Status>(i))));
  }
  return text + fmt::format("{}{}, {} runs in {}: {}\n{}\n", text.empty() ? "" : "\n", counted(tests, "test"),
                            rough(static_cast<double>(summary.iterations)), duration(summary.seconds), fmt::join(counts, ", "),
                            conclusion(summary, style_));
}

}  // namespace weakspot::reports
