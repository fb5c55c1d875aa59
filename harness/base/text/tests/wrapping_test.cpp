#include "harness/base/text/wrapping.h"

#include <random>

#include "harness/base/text/strings.h"
#include "harness/testing/testing.h"

namespace weakspot {

TEST_CASE("a long line breaks between words, and goes on under its indent or its last column") {
  CHECK(wrapped("  one two three four\nfive\n", 13) == "  one two\n  three four\nfive\n");
  CHECK(wrapped("ab  one two three", 12) == "ab  one two\n    three");
  CHECK(wrapped("one two three", 0) == "one two three");
}

TEST_CASE("a path stays whole, and a node set breaks after a comma") {
  CHECK(wrapped("see /a/very/long/path now", 10) == "see\n/a/very/long/path\nnow");
  CHECK(wrapped("n[1,3,5,7,9,11]", 10) == "n[1,3,5,7,\n9,11]");
}

TEST_CASE("a row whose first cell leaves no room goes on under the other columns") {
  const FirstColumn first(12, 12, 20);
  CHECK(first("short") + "|\n" + first("a longer one") + "|" == "short   |\na longer one\n        |");
  CHECK(FirstColumn(12, 12, 0)("short").size() == 12);
}

TEST_CASE("colours take no room, and a character takes one column") {
  CHECK(visible_width("\33[1;31mé\33[0m m") == 3);
  CHECK(wrapped("\33[1mone\33[0m two", 7) == "\33[1mone\33[0m two");
}

TEST_CASE("wrapping keeps every word, and a wrapped command is the same command") {
  std::mt19937 random(GENERATE(range(0U, 200U)));
  std::vector<std::string> words;
  std::vector<std::string> arguments;
  while (words.size() < 40) {
    words.emplace_back(1 + random() % 12, static_cast<char>('a' + random() % 26));
    arguments.push_back(std::array{"", "--", "it's ", "a b"}[random() % 4] + words.back());
  }
  const size_t columns = 30 + random() % 60;
  const std::string text = wrapped("  " + join(words, " "), columns);
  CHECK(shell_words(text) == words);
  for (const std::string& line : split(text, '\n')) CHECK(line.size() <= columns);

  std::string command = wrapped(wrapped_command("", shell_line(arguments), columns), columns);
  CHECK(split(command, '\n').size() > 1);
  for (size_t at = 0; (at = command.find(" \\\n")) != std::string::npos;) command.erase(at, 3);
  CHECK(command.find('\n') == std::string::npos);
  CHECK(shell_words(command) == arguments);
}

}  // namespace weakspot
