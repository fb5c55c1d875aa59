// A compiler gets each operation as the test has it, or the result says what stood in for it.
#include "harness/litmus/lang/c/c.h"
#include "harness/litmus/lang/cpp/cpp.h"
#include "harness/litmus/lang/rust/rust.h"
#include "harness/litmus/lang/stand_ins.h"
#include "harness/model/tests/asking.h"

namespace weakspot::lang::spellings {
namespace {

using testing::says;
using Clauses = std::vector<std::string>;

litmus::Test in_c(const std::string& code) {
  return testing::parsed("C t\nint x; atomic_int a; char f;\nvoid P0() { int r = 0; " + code + "; }");
}
litmus::Test in_rust(const std::string& code) {
  return testing::parsed("Rust t\nstatic A: AtomicI32 = AtomicI32::new(0);\nfn P0() { " + code + "; }");
}
bool never(const std::string& /*symbol*/) { return false; }

}  // namespace

TEST_CASE("each builtin reaches a compiler of C or C++ by its own name") {
  for (const std::string call :
       {"__sync_fetch_and_or(&x, 1)", "__sync_nand_and_fetch(&x, 1)", "__sync_val_compare_and_swap(&x, 0, 1)",
        "__sync_bool_compare_and_swap(&x, 0, 1)", "__sync_lock_test_and_set(&x, 1)", "__sync_lock_release(&x)",
        "__sync_synchronize()", "__atomic_fetch_max(&x, 1, __ATOMIC_RELAXED)",
        "__atomic_min_fetch(&x, 1, __ATOMIC_RELAXED)", "__atomic_add_fetch(&x, 1, __ATOMIC_ACQUIRE)",
        "__atomic_load(&x, &r, __ATOMIC_ACQUIRE)", "__atomic_exchange_n(&x, 1, __ATOMIC_RELEASE)",
        "__atomic_test_and_set(&f, __ATOMIC_ACQUIRE)", "__atomic_thread_fence(__ATOMIC_SEQ_CST)"}) {
    for (const Language* language : {&c::language, &cpp::language}) {
      CHECK_THAT(write_bodies(in_c(call), *language, "t"), says(call.substr(0, call.find('(') + 1)));
      CHECK(stand_ins(in_c(call), *language, never).empty());
    }
  }
}

TEST_CASE("an operator on an atomic stays one, and const stays") {
  CHECK_THAT(write_bodies(in_c("a |= 2"), c::language, "t"), says("|=") && !says("fetch_or"));
  CHECK_THAT(write_bodies(in_c("r = --a"), c::language, "t"), says("(--*"));
  CHECK_THAT(write_bodies(in_c("const atomic_int* p = &a; r = atomic_load(p)"), c::language, "t"), says(" const*)"));
}

TEST_CASE("Rust's fetch_max is one update for every compiler") {
  const litmus::Test test = in_rust("A.fetch_max(1, Relaxed)");
  CHECK_THAT(write_bodies(test, rust::language, "t"), says(".fetch_max(") && !says("compare_exchange"));
  CHECK_THAT(write_bodies(test, c::language, "t"), says("__atomic_fetch_max(("));
  CHECK(stand_ins(test, rust::language, never).empty());
}

TEST_CASE("what a compiler lacks has a stand-in that is named") {
  CHECK(stand_ins(in_c("__sync_fetch_and_or(&x, 1)"), rust::language, never) ==
        Clauses{"fetch_or stood in for __sync_fetch_and_or on line 3"});
  CHECK(stand_ins(in_c("__atomic_fetch_max(&x, 1, __ATOMIC_RELAXED)"), c::language, [](const std::string&) {
          return true;
        }) == Clauses{"a loop of compare-exchanges stood in for __atomic_fetch_max on line 3"});
  CHECK(stand_ins(in_c("a *= 3"), c::language, never) ==
        Clauses{"a loop of compare-exchanges stood in for the operator on line 3"});
}

}  // namespace weakspot::lang::spellings
