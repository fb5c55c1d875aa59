// Random text comes back from every encoding, and from a shell.
#include <filesystem>

#include "harness/base/text/strings.h"
#include "harness/testing/dice.h"
#include "harness/testing/testing.h"

namespace weakspot {
namespace {

/// By the standard library, so that no mistake of `decode` is repeated here.
std::string encoded(const std::string& text, std::string_view encoding) {
  if (encoding == "UTF-8") return text;
  std::string bytes;
  for (const char16_t unit : std::filesystem::path(std::u8string(text.begin(), text.end())).u16string()) {
    const auto low = static_cast<char>(unit & 0xFFU);
    const auto high = static_cast<char>(unit >> 8U);
    bytes += encoding == "UTF-16LE" ? std::string{low, high} : std::string{high, low};
  }
  return bytes;
}

}  // namespace

TEST_CASE("random text decodes the same from any encoding, with any line ends") {
  const char* encoding = GENERATE("UTF-8", "UTF-16LE", "UTF-16BE");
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
