#include "reports/diagrams/drawing.h"

#include <pugixml.hpp>

#include <random>
#include <sstream>

#include "harness/base/text/wording.h"
#include "harness/testing/testing.h"
#include "reports/diagrams/routing.h"
#include "reports/tests/samples.h"

namespace weakspot::reports {
namespace {

/// Of a path such as "M1 2 L3 4", a point for each step of a hundredth of a stretch.
std::vector<Point> points_on(const std::string& path) {
  std::vector<Point> points;
  std::istringstream in(path);
  char command = 0;
  for (double x = 0, y = 0; in >> command >> x >> y;) {
    const Point from = points.empty() ? Point(x, y) : points.back();
    for (int step = 1; step <= 100; ++step) points.push_back(from + (Point(x, y) - from) * (step / 100.0));
  }
  return points;
}

/// An edge starts on the border of a box, so that is left out.
bool is_within(Point point, pugi::xml_node box) {
  const auto is_between = [&](double value, const char* start, const char* length) {
    const double offset = value - box.attribute(start).as_double();
    return offset > 1 && offset < box.attribute(length).as_double() - 1;
  };
  return is_between(point.real(), "x", "width") && is_between(point.imag(), "y", "height");
}

}  // namespace

using testing::says;

TEST_CASE("a name stays text in a drawing, which has a legend and names fr beside rb") {
  const std::string text = as_svg(sample_diagram());
  pugi::xml_document svg;
  REQUIRE(svg.load_string(text.c_str()));
  CHECK(svg.child("svg").child_value("title") == printable(sample_diagram().headline));
  CHECK(svg.select_nodes("//g").size() == 2);
  CHECK_THAT(text, says("R is a load") && says(">rb (fr): the first ") && says(">po: the first "));
  CHECK_THAT(as_dot(sample_diagram()),
             says(R"(label="SB<script>\"'&\\,?[31m\n)") && says("e2 -> e1 [label=\"rb (fr)\""));
}

TEST_CASE("no edge crosses a box") {
  std::mt19937 random(GENERATE(range(0U, 100U)));
  Diagram diagram;
  for (int thread = 0, threads = 1 + static_cast<int>(random() % 5); thread < threads; ++thread) {
    diagram.events.insert(diagram.events.end(), 2 + random() % 4, {thread, 1, std::string(1 + random() % 20, 'x')});
  }
  const size_t events = diagram.events.size();
  while (diagram.edges.size() < 12) {
    const size_t from = random() % events;
    diagram.edges.push_back({from, (from + 1 + random() % (events - 1)) % events, random() % 2 == 0 ? "rf" : "co"});
  }
  pugi::xml_document svg;
  REQUIRE(svg.load_string(as_svg(diagram).c_str()));
  const pugi::xpath_node_set boxes = svg.select_nodes("//rect[@rx]");
  size_t points = 0;
  size_t crossings = 0;
  for (const pugi::xpath_node& path : svg.select_nodes("//g/path[1]/@d")) {
    for (const Point point : points_on(path.attribute().value())) {
      ++points;
      for (const pugi::xpath_node& box : boxes) crossings += is_within(point, box.node()) ? 1 : 0;
    }
  }
  CHECK((boxes.size() == events && points > 0));
  CHECK(crossings == 0);
}

}  // namespace weakspot::reports
