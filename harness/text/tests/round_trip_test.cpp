// Random text comes back from every encoding, and from a shell.
#include <iconv.h>

#include "harness/testing/dice.h"
#include "harness/testing/testing.h"
#include "harness/text/strings.h"

namespace weakspot {
namespace {

/// By the C library, so that no mistake of `decode` is repeated here. Empty if the library lacks the encoding.
std::string encoded(std::string text, const char* encoding) {
  iconv_t converter = iconv_open(encoding, "UTF-8");
  if (reinterpret_cast<intptr_t>(converter) == -1) return {};
  std::string bytes(4 * text.size(), 0);
  char* from = text.data();
  char* to = bytes.data();
  size_t left = text.size();
  size_t room = bytes.size();
  iconv(converter, &from, &left, &to, &room);
  iconv_close(converter);
  return bytes.substr(0, bytes.size() - room);
}

}  // namespace

TEST_CASE("random text decodes the same from any encoding, with any line ends") {
  const char* encoding = GENERATE("UTF-8", "UTF-16LE", "UTF-16BE");
  SKIP_UNLESS(!encoded("C", encoding).empty(), std::string("the C library lacks ") + encoding);
  for (unsigned seed = 0; seed < 200; ++seed) {
    testing::Dice dice(seed);
    const std::string text = "C" + dice.text();
    const std::string line_end = dice.one_of({"\n", "\r\n", "\r"});
    std::string saved = dice.flip() ? "\xEF\xBB\xBF" : "";
    for (const char byte : text) saved += byte == '\n' ? line_end : std::string{byte};
    CHECK(decode(encoded(saved, encoding)) == text);
  }
}

TEST_CASE("random words come back from their shell line") {
  testing::Dice dice(GENERATE(range(0U, 200U)));
  const std::vector<std::string> words = dice.some(4, [&] { return dice.text(); });
  CHECK(shell_words(shell_line(words)) == words);
}

}  // namespace weakspot
