// A diagram for Graphviz: a cluster for each thread, with the cycle in bold.
#include <fmt/format.h>

#include <map>

#include "harness/base/text/wording.h"
#include "reports/diagrams/drawing.h"

namespace weakspot::reports {
namespace {

std::string in_quotes(std::string_view text) {
  std::string out = "\"";
  for (const char c : printable(text, "")) {
    if (c == '"' || c == '\\' || c == '\n') out += '\\';
    out += c == '\n' ? 'n' : c;
  }
  return out + '"';
}

}  // namespace

std::string as_dot(const Diagram& diagram) {
  std::string text = fmt::format("digraph execution {{\n  label={};\n  labelloc=t;\n  fontname=sans;\n",
                                 in_quotes(diagram.headline + "\n" + diagram.reason + "\n" + spell_order(diagram)));
  text += "  node [shape=box, style=rounded, fontname=monospace];\n  edge [fontname=sans];\n";
  std::map<int, std::string> threads;
  for (size_t i = 0; const auto& [thread, line, label] : diagram.events) {
    const std::string place = thread == Diagram::Event::initial ? "" : fmt::format("\nline {}", line);
    threads[thread] +=
        fmt::format("    e{} [label={}];\n", i, in_quotes(fmt::format("{}: {}{}", letter_of(i), label, place)));
    ++i;
  }
  for (const auto& [thread, nodes] : threads) {
    const std::string title = thread == Diagram::Event::initial ? "initially" : fmt::format("P{}", thread);
    text += fmt::format("  subgraph cluster_{0} {{\n    label={0};\n    color=gray;\n{1}  }}\n", title, nodes);
  }
  for (size_t i = 0; const Diagram::Edge& edge : drawn_edges(diagram)) {
    const bool shapes_layout = edge.kind == "po" || diagram.events.at(edge.from).thread == Diagram::Event::initial;
    text += fmt::format("  e{0} -> e{1} [label={2}, color=\"{3}\", fontcolor=\"{3}\", penwidth={4}, constraint={5}];\n",
                        edge.from, edge.to, in_quotes(label_of(edge.kind)), colour_of(edge),
                        i++ < diagram.cycle.size() ? 3 : 1, shapes_layout);
  }
  return text + "}\n";
}

}  // namespace weakspot::reports
