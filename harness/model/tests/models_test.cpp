// The built-in models, on the cases that their papers and standards settle.
#include "harness/model/tests/asking.h"

namespace weakspot::model {

TEST_CASE("the C models part ways where their sources say") {
  const std::map<std::string, std::string> by_test{
      // In the order sc, cpp11, rc11, cpp20, cpp20-literal, placed-before.
      {"SB+rel+acq", "forbidden allowed allowed allowed allowed allowed"},
      {"SB+fences", "forbidden forbidden forbidden forbidden forbidden forbidden"},
      {"SB+rfis", "forbidden allowed allowed allowed forbidden allowed"},
      {"MP+release-sequence", "forbidden forbidden forbidden allowed allowed allowed"},
      {"IRIW+rlx+sc", "forbidden allowed allowed forbidden forbidden forbidden"},
      {"mixed-sc-acquire", "forbidden forbidden allowed allowed allowed allowed"},
      {"mixed-sc-release", "forbidden allowed allowed allowed allowed allowed"},
      {"LB+rlx", "forbidden allowed forbidden allowed allowed allowed"},
      {"LB+datas", "forbidden thin-air forbidden thin-air thin-air unspecified"},
      {"LB+datas+load_store", "forbidden thin-air forbidden thin-air thin-air forbidden"},
      {"MP+volatile-flag", "forbidden undefined undefined undefined undefined undefined"},
      {"MP+operands", "allowed allowed allowed allowed allowed allowed"},
      {"histogram", "forbidden forbidden forbidden forbidden forbidden forbidden"},
      {"flag-lock", "forbidden forbidden forbidden forbidden forbidden forbidden"},
      {"MP+rel+consume", "forbidden forbidden forbidden forbidden forbidden forbidden"},
  };
  for (const auto& [test, expected] : by_test) {
    std::string verdicts;
    for (const char* model : {"sc", "cpp11", "rc11", "cpp20", "cpp20-literal", "placed-before"}) {
      verdicts += " " + target_of(test, model);
    }
    CAPTURE(test);
    CHECK(verdicts.substr(1) == expected);
  }
}

TEST_CASE("the hardware models allow what their machines do, and no more") {
  const auto expect = [](const std::string& model, const std::string& folder, const std::string& verdict,
                         const std::vector<std::string>& tests) {
    for (const std::string& test : tests) {
      CAPTURE(model, test);
      CHECK(target_of(folder + test, model) == verdict);
    }
  };
  expect("tso", "x86_64/", "allowed", {"SB", "R", "RWC", "SB+mfence+po", "SB+rfi-pos", "counter+incs"});
  expect("tso", "x86_64/", "forbidden",
         {"MP", "LB", "S", "2+2W", "IRIW", "SB+mfences", "SB+xchgs", "SB+lock-adds", "counter+lock-incs"});
  expect("armv8", "aarch64/", "allowed",
         {"MP", "LB+data+po", "MP+dmb.sy+ctrl", "SB+dmb.sts", "SB+stlr+ldapr", "SB+rfi-addrs"});
  expect("armv8", "aarch64/", "forbidden",
         {"SB+stlr+ldar", "MP+stlr+ldapr", "MP+dmb.sy+ctrlisb", "IRIW+addrs", "LB+ctrls", "counter+exclusives"});
  expect("power", "ppc/", "allowed",
         {"IRIW+addrs", "IRIW+lwsyncs", "SB+lwsyncs", "R+lwsync+sync", "RWC+addr+sync", "MP+lwsync+ctrl"});
  expect("power", "ppc/", "forbidden",
         {"IRIW+syncs", "WRC+lwsync+addr", "MP+lwsync+ctrlisync", "2+2W+lwsyncs", "counter+reservations"});
}

// herd7 7.58 lists 0:EAX=2; [x]=2; here, even under sc.
TEST_CASE("an exchange cannot read the store that overwrites it") {
  const litmus::Test test =
      parsed(assembly_text("X86", {{"MOV EAX,$1", "XCHG [x],EAX"}, {"MOV [x],$2"}}, "locations [0:EAX; x]"));
  CHECK(states_of(test, "tso") == States{"0:EAX=0; [x]=2;", "0:EAX=2; [x]=1;"});
}

TEST_CASE("on Arm, an atomic without a result does not count as a read") {
  const auto reader_with = [](const std::string& result) {
    return parsed(assembly_text("AArch64",
                                {{"MOV W0,#1", "STR W0,[X1]", "STLR W0,[X2]"},
                                 {"MOV W0,#2", "SWP W0," + result + ",[X2]", "DMB LD", "LDR W4,[X1]"}},
                                "exists (y=2 /\\ 1:X4=0)", "0:X1=x; 0:X2=y; 1:X1=x; 1:X2=y"));
  };
  CHECK(target_of(reader_with("W3"), "armv8") == "forbidden");
  CHECK(target_of(reader_with("WZR"), "armv8") == "allowed");
}

}  // namespace weakspot::model
