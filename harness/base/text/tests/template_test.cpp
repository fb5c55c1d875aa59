#include "harness/base/text/template.h"

#include "harness/testing/testing.h"

namespace weakspot {

TEST_CASE("a template escapes a field for HTML, unless it has three braces") {
  const Fields fields{{"a", "<&\"'>{{a}}"}};
  CHECK(fill_in("{{a}}|{{{a}}}|{{none}}", fields, Escape::html) == "&lt;&amp;&quot;&apos;&gt;{{a}}|<&\"'>{{a}}|");
  CHECK(fill_in("{{a}}", fields, Escape::none) == "<&\"'>{{a}}");
}

TEST_CASE("a section repeats for its rows, and sees the fields around it") {
  const Fields fields{{"name", "outer"},
                      {"rows", Rows{Fields{{"name", "inner"}}, Fields{{"rows", Rows{"x", "y"}}}}},
                      {"texts", Rows{"a", "b"}},
                      {"empty", Rows()},
                      {"yes", true},
                      {"no", false}};
  const auto filled = [&](std::string_view text) { return fill_in(text, fields, Escape::none); };
  CHECK(filled("{{#rows}}{{name}} {{/rows}}") == "inner outer ");
  CHECK(filled("{{#texts}}{{#texts}}{{.}}{{/texts}},{{/texts}}") == "ab,ab,");
  CHECK(filled("{{#yes}}1{{/yes}}{{#no}}2{{#yes}}3{{/yes}}{{/no}}{{#empty}}4{{/empty}}{{#none}}5{{/none}}") == "1");
  CHECK(filled("{{^yes}}1{{/yes}}{{^no}}2{{/no}}{{^empty}}3{{/empty}}{{^none}}4{{/none}}") == "234");
  CHECK(filled("{{#texts}}\n  {{#yes}} \n\t{{.}}\n  {{/yes}}\n{{/texts}}\nend\n") == "\ta\n\tb\nend\n");
  CHECK(filled("a {{#yes}}\nb{{/yes}}\n") == "a \nb\n");
}

TEST_CASE("a malformed template is refused") {
  for (const char* text : {"{{a", "{{#a}}", "{{/a}}", "{{#a}}{{#b}}{{/a}}{{/b}}"}) {
    CHECK_THROWS_AS(fill_in(text, {}, Escape::none), std::logic_error);
  }
}

}  // namespace weakspot
