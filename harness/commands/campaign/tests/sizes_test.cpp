// Runs of wide, unaligned and non-temporal accesses.
#include "harness/base/text/strings.h"
#include "harness/commands/campaign/tests/running.h"
#include "harness/litmus/arch/architectures.h"
#include "harness/machine/codegen/toolchain.h"

namespace weakspot::campaign {
namespace {

reports::TestRecord record_of_text(const std::string& text, const std::string& compiler = codegen::default_compiler()) {
  const testing::Folder folder;
  return results_of(
             {.tests = {folder.write("t.litmus", text)}, .iterations = 200'000, .copies = 1, .compilers = {compiler}})
      .tests.at(0);
}

/// The one state of an x86 test of one thread, or else why it has none. Every layout of its memory must give the same.
std::string only_state_of(const std::vector<std::string>& code, const std::string& initial, const std::string& shown) {
  const reports::TestRecord test =
      record_of_text(testing::assembly_text("X86_64", {code}, "locations [" + shown + "]", initial));
  return test.status == Status::ok && test.outcomes.size() == 1 ? test.outcomes[0].state : "not ok: " + test.reason;
}

/// Under qemu-ppc64le 7.2 it never does, so a 128-bit update of C retries for ever.
bool can_stqcx_succeed() {
  const std::string text = testing::assembly_text("PPC", {{"lqarx r4,0,r2", "stqcx. r6,0,r2"}}, "exists (x[0]=1)",
                                                  "uint64_t x[2]; 0:r2=x; 0:r6=1; 0:r7=1;");
  return std::ranges::any_of(record_of_text(text).outcomes, &reports::Outcome::is_target);
}

constexpr const char* wide_c = R"(C t { __int128 x = 0x10000000000000000; char c; }
  P0 (_Atomic __int128* x, char* c) {
    unsigned __int128 r = atomic_exchange(x, *x - 1);
    __int128 e = 0;
    *c = atomic_compare_exchange_strong(x, &e, -((__int128)3 << 100));
    atomic_compare_exchange_strong(x, &e, -((__int128)3 << 100));
  } locations [0:r; 0:e; x; c])";

}  // namespace

TEST_CASE("128-bit atomics of C run, with libatomic where the compiler calls it") {
  SKIP_UNLESS(arch::host.dialects.back()->name != "PPC" || can_stqcx_succeed(), "stqcx. never succeeds here");
  for (const std::string& compiler : {codegen::default_compiler(), std::string(CPP_COMPILER)}) {
    const reports::TestRecord test = record_of_text(wide_c, compiler);
    SKIP_UNLESS(test.reason.find("-latomic") == std::string::npos, "libatomic is not installed");
    CAPTURE(test.reason);
    CHECK(test.outcomes.at(0).state ==
          "0:e=18446744073709551615; 0:r=18446744073709551616; [c]=0; [x]=-3802951800684688204490109616128;");
    CHECK(test.status == Status::ok);
  }
}

TEST_CASE("without libatomic such a test is skipped, by name") {
  const testing::Folder folder;
  const std::string compiler =
      folder.script("cc", "case \"$*\" in *-latomic*) exit 1;; esac\nexec " + codegen::default_compiler() + " \"$@\"");
  const reports::TestRecord test = record_of_text(wide_c, compiler);
  CHECK(test.status == Status::skipped);
  CHECK_THAT(test.reason, says("-latomic"));
}

TEST_CASE("the catalogue's tests of sizes run on this machine, and describe their accesses") {
  const std::string folder = lower(arch::host.dialects.back()->name);
  const Results results =
      results_of({.tests = {folder + "/tear+8+*", folder + "/*wide*"}, .iterations = 2'000, .copies = 1});
  CHECK(results.summary.with(Status::ok) == results.tests.size());
  const auto test = std::ranges::find(results.tests, "tear+8+across-line", &reports::TestRecord::name);
  const reports::TestedAccess access = test->profile_evidence.value().access.value();
  CHECK((access.bytes == 8 && access.boundary == cpu::line_bytes && access.splits_line && !access.is_promised_whole));
}

TEST_CASE("on x86, wide locations are aligned, late stores are counted, and no lock splits a line") {
  SKIP_UNLESS(arch::host.folder == "x86", "only x86 has such instructions");
  CHECK(only_state_of({"movb $1,(a)", "movdqa %xmm0,(x)", "movaps %xmm0,16(y)"},
                      "char a; __int128 x; char b; int y[9]; 0:xmm0=7", "x; y[4]") == "[x]=7; y[4]=7;");
  CHECK(only_state_of({"movnti %eax,(x)"}, "0:rax=1", "x") == "[x]=1;");
  CHECK(only_state_of({"lock cmpxchg16b (x)", "movdqa (x),%xmm0", "pextrq $1,%xmm0,%rax"},
                      "uint64_t x[2]; 0:rbx=5; 0:rcx=y", "0:rax; x") == "0:rax=y; x[0]=5; x[1]=y;");
  CHECK_THAT(only_state_of({"lock incq 60(x)"}, "uint64_t x[16]", "x[7]"), says("line 4 may split a cache line"));
  const reports::TestRecord test =
      record_of_text(testing::assembly_text("X86_64", {{"movaps %xmm0,(x)"}, {"movaps (x),%xmm0"}}, ""));
  CHECK((cpu::has_feature("AVX") ? test.with_features : test.without_features) == std::vector<std::string>{"AVX"});
}

}  // namespace weakspot::campaign
