#include "harness/commands/verify/formats.h"
#include "harness/model/tests/asking.h"

namespace weakspot::verify {
namespace {

using model::built_in;
using testing::c_test;
using testing::parsed;
using testing::says;

std::string result_of(const litmus::Test& test, const std::string& model = "cpp20") {
  return std::string(name(verify(test, built_in(model)).result));
}

/// A lock around a counter, which is plain or a relaxed atomic.
litmus::Test lock(size_t threads, const std::string& take, const std::string& give, bool is_plain) {
  const std::string body = fmt::format("while (exchange(x, 1, {})) {{}} {} store(x, 0, {});", take,
                                       is_plain ? "*y = *y + 1;" : "store(y, load(y, relaxed) + 1, relaxed);", give);
  return c_test(std::vector(threads, body), fmt::format("forall (y={})", threads));
}

litmus::Test wake_up(const std::string& stores, const std::string& loads) {
  return c_test({fmt::format("store(x, 1, {}); if (load(y, {})) store(z, 1, relaxed);", stores, loads),
                 fmt::format("store(y, 1, {}); if (!load(x, {})) while (!load(z, relaxed)) {{}}", stores, loads)},
                "locations [z]");
}

std::multiset<std::string> new_orders(const Changes& changes) {
  std::multiset<std::string> orders;
  for (const OrderChange& it : changes.changes) orders.emplace(order_name(litmus::Tags{it.to}));
  return orders;
}

}  // namespace

TEST_CASE("a lock holds, races or is broken, by its orders") {
  CHECK(result_of(lock(4, "acquire", "release", true)) == "holds");
  CHECK(result_of(lock(2, "acquire", "relaxed", true)) == "race");
  CHECK(result_of(lock(2, "relaxed", "release", false)) == "broken");
  CHECK(result_of(lock(2, "relaxed", "release", false), "sc") == "holds");
}

TEST_CASE("a thread hangs only if every store has reached it") {
  CHECK(result_of(c_test({"store(x, 1, relaxed);", "while (!load(x, relaxed)) {}"}, "locations [x]")) == "holds");
  CHECK(result_of(c_test({"store(x, 1, relaxed); store(x, 0, relaxed);", "while (!load(x, relaxed)) {}"},
                         "locations [x]")) == "hang");
  CHECK(result_of(c_test({"while (!load(x, relaxed)) {}"}, "locations [x]")) == "hang");
  CHECK(result_of(wake_up("release", "acquire")) == "hang");
  CHECK(result_of(wake_up("seq_cst", "seq_cst")) == "holds");
}

TEST_CASE("a spurious failure is no hang") {
  const std::string body =
      "int e; do e = 0; while (!compare_exchange_weak(x, &e, 1, acquire, relaxed)); store(x, 0, release);";
  CHECK(result_of(c_test({body, body}, "forall (x=0)")) == "holds");
}

TEST_CASE("assembly is verified too") {
  const auto waking = [](const std::string& fence) {
    return parsed(
        testing::assembly_text("X86",
                               {{"MOV [x],$1", fence, "CMP [y],$0", "JE END", "MOV [z],$1", "END:"},
                                {"MOV [y],$1", fence, "CMP [x],$1", "JE OUT", "L:", "CMP [z],$0", "JE L", "OUT:"}},
                               "locations [z]"));
  };
  CHECK(result_of(waking(""), "tso") == "hang");
  CHECK(result_of(waking("MFENCE"), "tso") == "holds");
}

TEST_CASE("a race comes before a broken claim, and that before a hang") {
  const std::string waiter = "while (!load(z, relaxed)) {}";
  const std::string waker = "if (load(x, relaxed)) store(z, 1, relaxed);";
  CHECK(result_of(c_test({waiter, waker, "store(x, 1, relaxed);"}, "forall (z=1)")) == "hang");
  CHECK(result_of(c_test({waiter, waker, "store(x, 1, relaxed);"}, "forall (z=2)")) == "broken");
  CHECK(result_of(c_test({waiter, waker + "*y = 1;", "store(x, 1, relaxed); *y = 2;"}, "forall (z=2)")) == "race");
}

TEST_CASE("forall and ~exists are claims, and exists is a question") {
  const auto asking = [](const std::string& condition) {
    return c_test({"store(x, 1, relaxed);", "int r = load(x, relaxed);"}, condition);
  };
  CHECK(result_of(asking("forall (1:r=1)")) == "broken");
  CHECK(result_of(asking("~exists (1:r=1)")) == "broken");
  CHECK(result_of(asking("~exists (1:r=2)")) == "holds");
  const Answer answer = verify(asking("exists (1:r=1)"), built_in("cpp20"));
  CHECK(answer.result == Result::holds);
  CHECK_THAT(answer.caveats.at(0), says("write ~exists"));
  for (const auto& [value, words, verdict] :
       {std::tuple(1, "can happen", "allowed"), std::tuple(2, "cannot happen", "forbidden")}) {
    const litmus::Test test = asking(fmt::format("exists (1:r={})", value));
    const Verified it{"t", "C", &test, "cpp20", verify(test, built_in("cpp20"))};
    CHECK_THAT(as_text(it, Style()), says(fmt::format("t: holds, and its target {}  (", words)));
    CHECK_THAT(as_json(it), says(fmt::format(R"("condition":"{}")", verdict)));
  }
  CHECK_FALSE(verify(asking("~exists (1:r=2)"), built_in("cpp20")).target);
}

TEST_CASE("an assert can fail even if its test never finishes") {
  const auto passing = [](const std::string& order) {
    return c_test(
        {"store(x, 1, relaxed); store(y, 1, release);",
         fmt::format("if (load(y, {})) assert(load(x, relaxed) == 1);", order), "while (!load(z, relaxed)) {}"},
        "");
  };
  CHECK(result_of(passing("acquire")) == "hang");
  const Answer answer = verify(passing("relaxed"), built_in("cpp20"));
  CHECK(answer.result == Result::broken);
  CHECK(answer.reason == "the assert of P1 on line 4 can fail");
  CHECK(answer.execution.has_value());
}

TEST_CASE("an execution that hangs or is cut hides no other in which an assert fails") {
  for (const std::string endless : {"for (;;) load(x, relaxed);", "while (fetch_add(y, 1, relaxed) >= 0) {}"}) {
    for (const int unwanted : {0, 1}) {
      const litmus::Test test =
          c_test({fmt::format("assert(load(x, relaxed) != {});", unwanted), "store(x, 1, relaxed);" + endless}, "");
      for (const auto searches : {model::Searches::by_location, model::Searches::in_program_order}) {
        CAPTURE(endless, unwanted, searches);
        CHECK(name(verify(test, built_in("cpp20"), Wanted::worst_failure, searches).result) == "broken");
      }
    }
  }
}

TEST_CASE("an assert is tried in the first events of a test that is too large as a whole", "[search]") {
  CHECK(result_of(c_test({"assert(load(x, relaxed) == 0);", "store(x, 1, relaxed); for (;;) fetch_add(y, 1, relaxed);"},
                         "")) == "broken");
}

TEST_CASE("a claim about one of several identical threads is checked for each") {
  const std::string body = "int r = fetch_add(x, 1, relaxed);";
  for (const char* thread : {"0", "1", "2"}) {
    for (const char* value : {"0", "1", "2"}) {
      CHECK(result_of(c_test({body, body, body}, fmt::format("~exists ({}:r={})", thread, value))) == "broken");
    }
  }
}

TEST_CASE("a loop with no end in sight is unjudged") {
  const Answer answer = verify(
      c_test({"while (!load(y, relaxed)) fetch_add(x, 1, relaxed);", "store(y, 1, relaxed);"}, "~exists (x=1000)"),
      built_in("cpp20"));
  CHECK(answer.result == Result::unjudged);
  CHECK_THAT(answer.reason, says("the loop on line 3"));
}

TEST_CASE("a backoff changes nothing") {
  for (const std::string backoff :
       {"if (++n == 64) { sched_yield(); n = 0; }", "for (int i = 0; i < n; i++) _mm_pause(); n = n << 1 | 1;"}) {
    const std::string waiter = fmt::format("int n = 0; while (!load(x, relaxed)) {{ {} }}", backoff);
    CHECK(result_of(c_test({"store(x, 1, relaxed);", waiter}, "locations [x]")) == "holds");
    CHECK(result_of(c_test({waiter}, "locations [x]")) == "hang");
  }
  CHECK(result_of(c_test({"int n = 0; while (!load(x, relaxed)) if (++n == 5) store(x, 1, relaxed);"},
                         "locations [x]")) == "holds");
}

TEST_CASE("a value from thin air breaks nothing, unless a compiler can remove its dependency") {
  const auto buffering = [](const std::string& stores) {
    return c_test({"int r = load(x, relaxed);" + stores, "if (load(y, relaxed)) store(x, 1, relaxed);"},
                  "~exists (0:r=1)");
  };
  CHECK(result_of(buffering("if (r) store(y, 1, relaxed);")) == "holds");
  CHECK(result_of(buffering("store(y, r, relaxed);")) == "holds");
  CHECK(result_of(buffering("store(y, r * 0 + 1, relaxed);")) == "broken");
  CHECK(result_of(buffering("if (r) store(y, 1, relaxed); else store(y, 1, relaxed);")) == "broken");
  CHECK(result_of(buffering("while (fetch_add(z, r, relaxed) < 0) {} store(y, 1, relaxed);")) == "broken");
  CHECK(result_of(buffering("for (int i = 0; i < r; i++) {} store(y, 1, relaxed);")) == "broken");
}

TEST_CASE("a model without races says that it sought none") {
  const Answer answer = verify(c_test({"*x = 1;", "*x = 2;"}, "locations [x]"), built_in("sc"));
  CHECK_FALSE(answer.is_race_free);
  CHECK_THAT(answer.caveats.at(0), says("none was sought"));
}

TEST_CASE("the cure is the weakest change of orders") {
  const model::Model& model = built_in("cpp20");
  CHECK(new_orders(cure_for(lock(2, "relaxed", "relaxed", true), model)) ==
        std::multiset<std::string>{"acquire", "release"});
  CHECK(new_orders(cure_for(lock(2, "acquire", "relaxed", false), model)) == std::multiset<std::string>{"release"});
  CHECK(new_orders(cure_for(wake_up("release", "acquire"), model)).count("seq_cst") == 4);
  CHECK(cure_for(c_test({"*x = 1;", "*x = 2;"}, "locations [x]"), model).kind == Changes::Kind::none);
}

TEST_CASE("it lists the orders that could be weaker") {
  const model::Model& model = built_in("cpp20");
  CHECK(new_orders(weakest_orders_of(lock(2, "seq_cst", "seq_cst", true), model)) ==
        std::multiset<std::string>{"acquire", "release"});
  CHECK(weakest_orders_of(lock(2, "acquire", "release", true), model).changes.empty());
}

TEST_CASE("a needless fence can go, and Rust's orders have their own names") {
  const litmus::Test test = parsed(R"(Rust t
    static X: AtomicI32 = AtomicI32::new(0);
    fn P0() { X.store(1, Ordering::SeqCst); fence(Ordering::AcqRel); }
    forall (X=1))");
  const model::Model& model = built_in("cpp20");
  const Verified it{"t", "Rust", &test, "cpp20", verify(test, model), weakest_orders_of(test, model)};
  CHECK_THAT(as_text(it, Style()), says("Relaxed in place of SeqCst, for the store to X") &&
                                       says("the fence on line 3 can go") && !says("for the fence"));
  CHECK_THAT(as_json(it), says(R"("from":"acq_rel","to":"relaxed","remove":true)"));
}

TEST_CASE("a failure is printed with its execution and its cure") {
  const litmus::Test test = lock(2, "acquire", "relaxed", true);
  const model::Model& model = built_in("cpp20");
  const Verified it{"t", "C", &test, "cpp20", verify(test, model), cure_for(test, model)};
  CHECK_THAT(as_text(it, Style()),
             says("t: RACE") && says("release in place of relaxed, for the store to x on lines 3, 4"));
  CHECK_THAT(as_json(it),
             says(R"("result":"race")") && says(R"("execution":{)") && says(R"("from":"relaxed","to":"release")"));
}

}  // namespace weakspot::verify
