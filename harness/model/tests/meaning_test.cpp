// What a test means: races, compare-exchange, loops, cycles of values, and the limits.
#include "harness/litmus/logs/state_reader.h"
#include "harness/model/tests/asking.h"

namespace weakspot::model {

TEST_CASE("the call makes an access atomic, not the type") {
  CHECK(target_of(c_test({"*x = 1;", "int r = load(x, relaxed);"}, "exists (1:r=1)"), "cpp20") == "undefined");
  CHECK(target_of(
            parsed("C t {} P0(int* x) { atomic_store(x, 1); } P1(int* x) { int r = atomic_load(x); } exists (1:r=1)"),
            "cpp20") == "allowed");
}

TEST_CASE("operands are unordered, except with && || ?: and the comma") {
  const auto reading = [](const std::string& expression) {
    return target_of(
        c_test({"store(x, 1, seq_cst); store(y, 1, seq_cst);", "int r = " + expression + ";"}, "exists (1:r=1)"), "sc");
  };
  CHECK(reading("load(y, seq_cst) & !load(x, seq_cst)") == "allowed");
  CHECK(reading("load(y, seq_cst) && !load(x, seq_cst)") == "forbidden");
  CHECK(reading("!(!load(y, seq_cst) || load(x, seq_cst))") == "forbidden");
  CHECK(reading("load(y, seq_cst) ? !load(x, seq_cst) : 0") == "forbidden");
}

TEST_CASE("a weak compare-exchange and a store-exclusive may always fail") {
  const auto exchanging = [](const std::string& strength) {
    return states_of(c_test({"int e = 0; int r = compare_exchange_" + strength + "(x, &e, 1, relaxed, relaxed);"},
                            "locations [0:r; x]"),
                     "cpp20");
  };
  CHECK(exchanging("strong") == States{"0:r=1; [x]=1;"});
  CHECK(exchanging("weak") == States{"0:r=0; [x]=0;", "0:r=1; [x]=1;"});
  CHECK(states_of(parsed(assembly_text("AArch64", {{"LDXR W0,[X1]", "STXR W2,W0,[X1]"}}, "locations [0:X2]", "0:X1=x")),
                  "armv8")
            .size() == 2);
  CHECK(states_of(parsed(assembly_text("AArch64", {{"STXR W2,W0,[X1]"}}, "locations [0:X2]", "0:X1=x")), "armv8") ==
        States{"0:X2=1;"});
}

TEST_CASE("a shared expected value is written only on failure") {
  const auto from = [](const std::string& initial) {
    return target_of(
        c_test({"compare_exchange_strong(x, y, 1, relaxed, relaxed);", "int r = *y;"}, "exists (x=1)", initial),
        "cpp20");
  };
  CHECK(from("x=0") == "allowed");
  CHECK(from("x=5") == "undefined");
}

TEST_CASE("values wrap at their declared width") {
  const litmus::Test test = parsed(R"(C t { uint8_t u = 255; int8_t s = 127; uint64_t w; }
    P0(_Atomic uint8_t* u, _Atomic int8_t* s, _Atomic uint64_t* w) { atomic_fetch_add(u, 1); atomic_fetch_add(s, 1); atomic_fetch_sub(w, 1); }
    locations [u; s; w])");
  CHECK(states_of(test, "cpp20") == States{"[s]=-128; [u]=0; [w]=18446744073709551615;"});
}

TEST_CASE("spin loops and retry loops are judged exactly") {
  CHECK(states_of(catalogue::select_one("ping-pong+spin"), "cpp20") == States{"0:r0=1;"});
  CHECK(states_of(catalogue::select_one("counter+cas-loop"), "cpp20") ==
        States{"0:r0=0; 1:r0=1; [x]=2;", "0:r0=1; 1:r0=0; [x]=2;"});
}

TEST_CASE("a race in a failed turn of a loop is found") {
  const litmus::Test test =
      c_test({"while (!load(y, acquire)) { int seen = *x; }", "*x = 1; store(y, 1, release);"}, "exists (x=1)");
  CHECK(target_of(test, "cpp20") == "undefined");
}

TEST_CASE("waiting on a plain flag is a race, though no execution finishes") {
  CHECK(target_of(c_test({"while (!*x) {}", "*x = 1;"}, "exists (x=1)"), "cpp20") == "undefined");
}

TEST_CASE("an address in an index does not say which array is indexed") {
  const auto indexing = [](const std::string& element) {
    return states_of(parsed("C t { int a[2]; int b[2] = {5, 6}; int* p = &b; int* k = &a[1]; }\n"
                            "P0 (int* a, int* b, int** p, int** k) { int* q = *p; int r = " +
                            element + "; } locations [0:r]"),
                     "cpp20");
  };
  CHECK(indexing("q[*k - a]") == States{"0:r=6;"});
  CHECK(indexing("q[q == a]") == States{"0:r=5;"});
  CHECK(indexing("1[b]") == States{"0:r=6;"});
  CHECK(indexing("(b - 1)[1 + (q != a)]") == States{"0:r=6;"});
}

TEST_CASE("on Power, the result of a store-conditional depends on what it stores") {
  const auto storing = [](const std::string& reg) {
    const std::vector<std::string> reader{
        "lwz r1,0(r3)", "lwarx r5,0,r4", "stwcx. " + reg + ",0,r4", "bne L", "L:", "isync", "lwz r6,0(r2)"};
    return target_of(parsed(assembly_text("PPC", {{"li r1,1", "stw r1,0(r2)", "sync", "stw r1,0(r3)"}, reader},
                                          "exists (1:r1=1 /\\ 1:r6=0)", "0:r2=x; 0:r3=y; 1:r2=x; 1:r3=y; 1:r4=z")),
                     "power");
  };
  CHECK(storing("r1") == "forbidden");
  CHECK(storing("r7") == "allowed");
}

TEST_CASE("where a loop can only be bounded, a state outside the set is unjudged") {
  const litmus::Test test =
      c_test({"int n = 0; while (!load(x, relaxed)) n++;", "store(x, 1, relaxed);"}, "exists (0:n=1000)");
  const AllowedSet set = allowed(test, built_in("cpp20"));
  CHECK(verdict_in_set(set, {1}) == Verdict::allowed);
  CHECK(verdict_in_set(set, {1000}) == Verdict::unjudged);
}

TEST_CASE("a test with no state is an error") {
  CHECK_THROWS_WITH(target_of(c_test({"while (!load(x, relaxed)) {}"}, ""), "cpp20"),
                    says("t.litmus:3: this loop never ends"));
  CHECK_THROWS_WITH(target_of(c_test({""}, "filter (x=1) exists (x=1)"), "cpp20"), says("the filter leaves no state"));
  CHECK_THROWS_WITH(target_of(c_test({"int r = 1 / load(x, relaxed);"}, ""), "cpp20"), says("divide by zero"));
}

TEST_CASE("an observed state's own values are tried in a cycle before it is called forbidden") {
  const litmus::Test test =
      c_test({"int r = load(x, relaxed); store(y, r, relaxed);", "int r = load(y, relaxed); store(x, r, relaxed);"},
             "locations [0:r; 1:r]");
  const Model& model = built_in("cpp20");
  const AllowedSet set = allowed(test, model);
  CHECK(judge(test, model, set, {77, 77}) == Verdict::thin_air);
  CHECK(judge(test, model, set, {77, 78}) == Verdict::forbidden);
}

TEST_CASE("pruning keeps large tests within the limit of steps") {
  const std::string adds = "fetch_add(x, 1, relaxed); fetch_add(x, 1, relaxed); fetch_add(x, 1, relaxed);";
  CHECK(states_of(c_test({adds, adds, adds}, "locations [x]"), "cpp20") == States{"[x]=9;"});
}

TEST_CASE("a test past a limit, or past its deadline, is unjudged") {
  std::string stores;
  for (int i = 1; i <= 8; ++i) stores += fmt::format("store(x, {}, relaxed); load(x, relaxed);", i);
  const litmus::Test test = c_test({stores, stores, stores, stores}, "exists (x=1)");
  CHECK_THAT(allowed(test, built_in("cpp20"), Deadline::min()).incomplete.value_or(""), says("time"));
  const AllowedSet set =
      allowed(c_test({"for (int i = 0; i < 200; i++) store(x, i, relaxed);"}, "exists (x=1)"), built_in("cpp20"));
  CHECK_THAT(set.incomplete.value_or(""), says("128 events"));
  CHECK(verdict_in_set(set, {199}) == Verdict::unjudged);
}

TEST_CASE("a plain load races even where it can read no other store") {
  const std::vector<std::vector<std::string>> racy{
      // Coherence forces it: after a load, after an update, after a third thread's load, and after the thread's own
      // store.
      {"store(x, 1, relaxed);", "if (load(x, relaxed)) { int r = *x; }"},
      {"fetch_add(x, 1, release);", "if (fetch_add(x, 0, relaxed) == 1) { int r = *x; }"},
      {"store(x, 1, relaxed);", "if (load(x, relaxed)) store(y, 1, release);", "if (load(y, acquire)) { int r = *x; }"},
      {"store(x, 1, relaxed);", "store(x, 2, relaxed); if (load(x, acquire) == 2) { int r = *x; }"},
      // The store that it reads comes after a release fence or another store, or is made by a thread in between.
      {"fence(release); store(x, 1, relaxed);", "if (load(x, acquire)) { int r = *x; }"},
      {"store(x, 1, relaxed); store(x, 2, relaxed);", "if (load(x, relaxed) == 2) { int r = *x; }"},
      {"store(x, 1, relaxed);", "if (load(x, relaxed)) store(x, 2, relaxed);",
       "if (load(x, relaxed) == 2) { int r = *x; }"},
      // Fences force it.
      {"*x = 1; fence(seq_cst); if (!load(y, relaxed)) store(z, 1, relaxed); fence(seq_cst);",
       "store(y, 1, relaxed); fence(seq_cst); if (load(z, relaxed)) { int r = *x; }"}};
  for (const char* model : {"cpp11", "rc11", "cpp20", "cpp20-literal", "placed-before"}) {
    for (const std::vector<std::string>& threads : racy) {
      CAPTURE(model, threads);
      CHECK(target_of(c_test(threads, "exists (x=9)"), model) == "undefined");
    }
    CHECK(target_of(c_test({"store(x, 1, release);", "if (load(x, acquire)) { int r = *x; }"}, "exists (x=9)"),
                    model) == "forbidden");
  }
}

TEST_CASE("a race hides no state, and cannot cause itself") {
  const litmus::Test racy =
      c_test({"*x = 8; store(y, 1, relaxed);", "int r = 2; if (load(y, relaxed)) r = *x;"}, "exists (1:r=8)");
  const litmus::Test circular = c_test({"if (*x) *y = 1;", "if (*y) *x = 1;"}, "exists (x=1)");
  for (const std::string model : {"cpp11", "rc11", "cpp20", "cpp20-literal", "placed-before"}) {
    CAPTURE(model);
    CHECK(states_of(racy, model) == States{"1:r=0;", "1:r=2;", "1:r=8;"});
    CHECK(target_of(circular, model) == "forbidden");
  }
}

TEST_CASE("a racy test that can follow a null pointer is undefined, and says where") {
  const litmus::Test test = parsed(
      "C t { int* p; int a; } P0 (int** p, int* a) { *p = a; }\n"
      "P1 (int** p) { int r = **p; } exists (1:r=0)");
  for (const std::string model : {"rc11", "cpp20"}) {
    const AllowedSet set = allowed(test, built_in(model));
    CHECK(judge_target(test, set) == Verdict::undefined);
    CHECK_THAT(set.fault.value_or(""), says("t.litmus:2:"));
  }
}

}  // namespace weakspot::model
