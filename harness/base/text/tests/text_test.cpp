#include "harness/base/text/scanner.h"
#include "harness/base/text/strings.h"
#include "harness/testing/testing.h"

namespace weakspot {

using namespace std::string_literals;
using testing::says;

TEST_CASE("a file reads the same whichever editor saved it") {
  const std::string clean = "C é\n x\n";
  CHECK(decode("C é\r\n x\r\n") == clean);
  CHECK(decode("C é\r x\r") == clean);
  CHECK(decode("\xEF\xBB\xBF" + clean) == clean);
  CHECK(decode("C \xE9\n\xA0x\n") == clean);
  CHECK(decode("C\xC2\xA0é\n x\n") == clean);
  const std::string little = "C\0 \0\xE9\0\n\0 \0x\0\n\0"s;
  CHECK(decode("\xFF\xFE" + little) == clean);
  CHECK(decode(little) == clean);
  CHECK(decode("\xFE\xFF\0"s + little.substr(0, little.size() - 1)) == clean);
}

TEST_CASE("a file that is damaged, or mixes encodings, still opens") {
  CHECK(decode("é \xE9 é \xE2\x82") == "é é é \u00E2\u0082");
  CHECK(decode("C\0\x3D\xD8x\0\x3D\xD8\x00\xDE\x3D\xD8y"s) == "C\uFFFDx\U0001F600\uFFFD");
  CHECK(decode(std::string(9000, '\xE9') + "\u2009\u200B\r").size() == 18002);
}

TEST_CASE("a position counts characters, not bytes") { CHECK(position({"f", "a\néé x"}, 7) == "f:2:4"); }

TEST_CASE("a file past the limit is refused") {
  const testing::Folder folder;
  CHECK_THROWS_WITH(read_source(folder.write("big", std::string(max_source_bytes + 1, ' '))),
                    says("larger than the limit"));
  CHECK_THROWS_WITH(read_source(folder.path / "none"), says("No such file"));
}

TEST_CASE("the scanner skips comments, and matches whole names") {
  const Source source{"f", "exists2 (* a (* nested *) one *) // rest\n /* c */ -0x10 }"};
  Scanner in(source);
  CHECK_FALSE(in.accept("exists"));
  CHECK(in.name() == "exists2");
  CHECK(in.number() == -16);
  CHECK_THROWS_WITH(in.expect(";"), says("f:2:16") && says("';'") && says("'}'"));
}

TEST_CASE("a shell line gives back its words") {
  const std::vector<std::string> words{"cc", "", "a b", "it's", "$(x)", "\"", "-DX=1"};
  CHECK(shell_words(shell_line(words)) == words);
  CHECK_THROWS_AS(shell_words("cc 'open"), UsageError);
}

TEST_CASE("a near word is suggested, and a far one is not") {
  CHECK(suggestion("ccp20", {"cpp11", "cpp20", "tso"}) == "; did you mean 'cpp20'?");
  CHECK(suggestion("itanium", {"cpp11", "cpp20", "tso"}).empty());
}

TEST_CASE("the digest is 128-bit FNV-1a") { CHECK(digest("a") == "d228cb696f1a8caf78912b704e4a8964"); }

}  // namespace weakspot
