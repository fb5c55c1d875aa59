// A file gives the same result however it was saved.
#include "harness/commands/cli/tests/program.h"

namespace weakspot::cli {

TEST_CASE("tests, lists, models and logs read the same from any editor") {
  const std::map<std::string, std::string> files{
      {"t é.litmus",
       "X86 SB\n\"Café\"\n{ x = 0; }\n P0 | P1 ;\n MOV [x],$1 | MOV [y],$1 ; (* é *)\n MOV EAX,[y] | MOV EAX,[x] "
       ";\nexists (0:EAX=0 /\\ 1:EAX=0)\n"},
      {"all", "# é\nt é.litmus\n"},
      {"m.cat", "\"mine\"\n(* é *)\nacyclic po | rf | co | fr as sc\n"},
      {"l7.log", "Test SB Allowed\nHistogram (1 states)\n4 *>0:EAX=0; 1:EAX=0;\nOk\n"},
  };
  const std::string filter =
      GENERATE("cat", R"(sed 's/$/\r/')", R"(sed '1s/^/\xEF\xBB\xBF/')", "iconv -f UTF-8 -t UTF-16",
               "iconv -f UTF-8 -t UTF-16BE", "iconv -f UTF-8 -t LATIN1", R"(sed '/litmus/!s/ /\t/g')",
               R"(sed 's/ /\xC2\xA0/g')", R"(sed '1s/^/\n\n/')", "head -c -1", "sed 's/MOV/mov/g; s/EAX/eax/g'");
  Session session;
  for (const auto& [name, text] : files) session.write("saved/" + name, text);
  REQUIRE(session.shell("mkdir 'a é'; cd saved; for file in *; do " + filter +
                        R"( < "$file" > "../a é/$file"; done)") == 0);
  CHECK(session.weakspot("import 'a é/l7.log' '@a é/all' --model 'a é/m.cat'") == 1);
  CHECK_THAT(session.out, says("0:EAX=0; 1:EAX=0; was seen 4 times") && says("Café"));
}

}  // namespace weakspot::cli
