#include "harness/model/explain/reorderings.h"

#include "harness/model/tests/asking.h"

namespace weakspot::model {

TEST_CASE("a target's reorderings follow from the structure of its test") {
  const std::map<std::string, Alternatives> expected{
      {"x86_64/SB", {"store-load"}},
      {"x86_64/SB+mfences", {}},
      {"x86_64/MP", {"store-store", "load-load"}},
      {"x86_64/SB+rfi-pos", {"store-load+load-load", "store-load+store-forwarding"}},
      {"x86_64/counter+incs", {}},
      {"aarch64/MP+po+addr", {"store-store"}},
      {"aarch64/LB+data+po", {"load-store"}},
      {"ppc/MP+lwsync+po", {"load-load"}},
      {"ppc/RWC+addr+sync", {"uneven-propagation"}},
      {"ppc/IRIW+syncs", {}},
      {"SB+rel+acq", {"store-load"}},
      {"MP+operands", {}},
  };
  for (const auto& [test, alternatives] : expected) {
    CAPTURE(test);
    CHECK(reorderings_of(catalogue::select_one(test), {}).of_target == alternatives);
  }
}

TEST_CASE("each fence is credited with what it alone holds back") {
  CHECK(reorderings_of(catalogue::select_one("ppc/MP+lwsync+addr"), {}).of_target_without ==
        std::map<std::string, Alternatives>{{"a dependency", {"load-load"}}, {"lwsync", {"store-store"}}});
}

TEST_CASE("a state that a fence should have stopped still names its reordering, and the fence") {
  const Reorderings found = reorderings_of(catalogue::select_one("x86_64/SB+mfences"), {});
  CHECK(found.of_state == std::map<litmus::State, Alternatives>{{{0, 0}, {"store-load"}}});
  CHECK(found.despite.at({0, 0}) == std::set<std::string>{"mfence"});
}

TEST_CASE("such a state names only the reorderings that every explanation needs") {
  for (const auto& [state, needs] : reorderings_of(catalogue::select_one("SB+idempotent-rmw"), {}).of_state) {
    CHECK(needs == Alternatives{"store-load"});
  }
}

TEST_CASE("a reordering has passed a fence only if it gives the state in no other way") {
  const auto passed = [](const litmus::Test& test) {
    std::string text;
    for (const auto& [state, fences] : reorderings_of(test, {}).passed_fences) {
      for (const auto& [fence, reordering] : fences) text += fmt::format("{} past {};", reordering, fence);
    }
    return text;
  };
  const auto sb = [](const std::string& dialect, const std::string& first, const std::string& second) {
    const std::map<std::string, std::array<std::string, 5>> accesses{
        {"X86_64", {"movl $1,(x)", "movl (y),%eax", "movl $1,(y)", "movl (x),%eax", "rax"}},
        {"PPC", {"stw r1,0(r2)", "lwz r5,0(r3)", "stw r1,0(r3)", "lwz r5,0(r2)", "r5"}},
        {"AArch64", {"STR W1,[X2]", "LDR W5,[X3]", "STR W1,[X3]", "LDR W5,[X2]", "X5"}},
        {"RISCV", {"sw x1,0(x2)", "lw x5,0(x3)", "sw x1,0(x3)", "lw x5,0(x2)", "x5"}}};
    const auto& [store_x, load_y, store_y, load_x, result] = accesses.at(dialect);
    const std::string initial = fmt::format("0:{0}1=1; 0:{0}2=x; 0:{0}3=y; 1:{0}1=1; 1:{0}2=x; 1:{0}3=y;", result[0]);
    return testing::parsed(testing::assembly_text(dialect, {{store_x, first, load_y}, {store_y, second, load_x}},
                                                  fmt::format("exists (0:{0}=0 /\\ 1:{0}=0)", result),
                                                  dialect == "X86_64" ? "" : initial));
  };
  CHECK(passed(sb("X86_64", "sfence", "sfence")) == "store-load past sfence;");
  CHECK(passed(sb("X86_64", "sfence", "mfence")) == "store-load past sfence;");
  CHECK(passed(sb("X86_64", "sfence", "")).empty());
  CHECK(passed(sb("X86_64", "mfence", "mfence")).empty());
  CHECK(passed(sb("PPC", "lwsync", "sync")) == "store-load past lwsync;");
  CHECK(passed(sb("AArch64", "DMB ST", "DMB ST")) == "store-load past DMB ST;");
  CHECK(passed(sb("RISCV", "fence.tso", "fence.tso")) == "store-load past fence.tso;");
  CHECK(passed(testing::c_test({"store(x, 1, relaxed); fence(acq_rel); int r = load(y, relaxed);",
                                "store(y, 1, relaxed); fence(acq_rel); int r = load(x, relaxed);"},
                               "exists (0:r=0 /\\ 1:r=0)")) == "store-load past an acquire or release fence;");
  CHECK(passed(catalogue::select_one("ppc/MP+lwsync+po")).empty());
}

}  // namespace weakspot::model
