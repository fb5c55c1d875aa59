#include "affinity/placement.h"
#include "harness/commands/cli/tests/program.h"
#include "harness/litmus/arch/architectures.h"
#include "harness/testing/short_tests.h"

namespace weakspot::cli {
namespace {

/// A compiler that does `what` in place of a seq_cst store of `value` to `place`.
std::string compiler_that_stores_with(const Session& session, const std::string& name, const std::string& what) {
  const std::string header = session.write(name + ".h",
                                           "#include <stdatomic.h>\n#undef atomic_store_explicit\n"
                                           "#define atomic_store_explicit(place, value, order) " +
                                               what + "\n");
  return session.script(name, fmt::format("exec ${{CC:-cc}} -include '{}' \"$@\"", header));
}

const char* const relaxed_store = "__atomic_store_n((int*)(place), value, __ATOMIC_RELAXED)";

}  // namespace

TEST_CASE("a right compiler passes, and the code's states stand beside the source's") {
  Session session;
  CHECK(session.weakspot("check-compiler SB+sc --out r.jsonl") == 0);
  CHECK_THAT(session.out,
             says("the source   the code") && says("It cannot end in the target") && says("1 test checked"));
  const reports::TestRecord record = session.records().at(0);
  CHECK((record.iterations == 0 && record.outcomes.size() == 3 && record.code.value().threads.size() == 2));
  CHECK(session.weakspot("report r.jsonl") == 0);
  CHECK_THAT(session.out, says("It cannot end in the target"));
}

TEST_CASE("a wrong compiler gets a violation, an assembly test that shows it, and a file for the bug report") {
  SKIP_UNLESS(arch::host.folder == "x86", "only x86 puts the whole barrier of seq_cst in its store");
  Session session;
  const std::string compiler = compiler_that_stores_with(session, "weak-cc", relaxed_store);
  REQUIRE(session.weakspot("check-compiler SB+sc R+sc MP+sc --reproducers out --out r.jsonl --cc cc --cc " +
                           compiler) == 1);
  CHECK_THAT(session.out, says("SB+sc  ok  VIOLATION") && says("The machine may take this execution") &&
                              says(" (load)\n    2 tests, such as"));
  const reports::CompiledCode code = session.records().at(1).code.value();
  CHECK(session.weakspot("explain " + code.assembly_test) == 0);
  CHECK_THAT(session.out, says("is allowed under tso"));
  CHECK(session.shell("${CC:-cc} -c " + code.source_file) == 0);
  for (const std::string format : {"text", "html", "junit", "csv"}) {
    CHECK(session.weakspot("report r.jsonl --format " + format) == 1);
    CHECK_THAT(session.out, says("SB+sc"));
  }
}

TEST_CASE("two mappings that are each right are caught when they are mixed") {
  SKIP_UNLESS(arch::host.folder == "x86", "only x86 puts the whole barrier of seq_cst in its store");
  Session session;
  // This one fences before the load, where others fence after the store.
  const std::string other =
      compiler_that_stores_with(session, "other-cc",
                                std::string(relaxed_store) +
                                    "\n#undef atomic_load_explicit\n#define atomic_load_explicit(place, order) "
                                    "(__atomic_thread_fence(__ATOMIC_SEQ_CST), __atomic_load_n((int*)(place), order))");
  CHECK(session.weakspot("check-compiler SB+sc --cc cc --cc " + other) == 0);
  CHECK(session.weakspot("check-compiler SB+sc --mix --reproducers out --cc cc --cc " + other) == 1);
  CHECK_THAT(session.out, says(" is from " + other + ", then cc"));
}

TEST_CASE("a loop that never ends is not taken to end") {
  Session session;
  session.write("hang.litmus",
                "C hang {} P0 (atomic_int* x) { *x = 1; } "
                "P1 (atomic_int* x) { int r0 = *x; while (r0 == 0) {} } exists (1:r0=0)");
  CHECK(session.weakspot("check-compiler hang.litmus --cc " CPP_COMPILER) == 0);
}

TEST_CASE("triage does not judge instructions that the assembler may change") {
  SKIP_UNLESS(arch::host.folder == "x86" && offers(affinity::Machine::detect().cpus(), affinity::Kind::pairs),
              "it takes two x86 cores to be sure of it");
  Session session;
  const std::string compiler = compiler_that_stores_with(session, "weak-cc", relaxed_store);
  REQUIRE(
      session.weakspot("run SB+sc --time 2m --stop-on-violation --reproducers out --cflags=-Wa,--noexecstack --cc " +
                       compiler) == 1);
  CHECK_THAT(session.out, says("No verdict on the instructions: -Wa,--noexecstack may change them"));
}

TEST_CASE("code that cannot be followed is unjudged, by name") {
  Session session;
  const std::string compiler =
      compiler_that_stores_with(session, "calling-cc", "({ void put(void*, int); put(place, value); })");
  CHECK(session.weakspot("check-compiler SB+sc --cc " + compiler) == 3);
  CHECK_THAT(session.out, says("unjudged") && says("the call to put cannot be followed"));
}

TEST_CASE("what check-compiler cannot take is refused with its cause") {
  Session session;
  CHECK(session.weakspot("check-compiler SB+sc --model tso") == 2);
  CHECK_THAT(session.errors, says("tso is no model for C"));
  CHECK(session.weakspot("check-compiler SB+sc --mix") == 2);
  CHECK_THAT(session.errors, says("--mix has nothing to mix"));
  CHECK(session.weakspot("check-compiler SB+sc --cc cc --cc none") == 3);
  CHECK_THAT(session.out, says("ok") && says("cannot run the compiler 'none'"));
  CHECK(session.weakspot("check-compiler ppc/MP") == 3);
  CHECK_THAT(session.out, says("it is PPC assembly"));
  CHECK(session.weakspot("check-compiler SB+sc --cc true") == 3);
  CHECK_THAT(session.out, says("wrote no assembly"));
}

}  // namespace weakspot::cli
