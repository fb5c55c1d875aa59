#include "harness/commands/generator/shape.h"

#include "harness/base/text/strings.h"
#include "harness/commands/generator/cycle_family.h"
#include "harness/litmus/dialects/dialects.h"
#include "harness/litmus/lang/c/c.h"
#include "harness/litmus/order_strength.h"
#include "harness/model/allowed.h"
#include "harness/model/cat/library.h"
#include "harness/testing/testing.h"

namespace weakspot::generator {
namespace {

Family family_in_c(std::string_view shape, FamilyChoices choices) {
  choices.dialect = lang::c::language.dialect;
  return family_of_calls(shape_named(shape), choices);
}

Verdict verdict_of_member(const Member& member, const model::Model& model, AtomicType type = {}) {
  const litmus::Test test = dialects::parse({"generated", test_of(member, *lang::c::language.dialect, type).text});
  CHECK(test.locations.back().type.size() == type.bytes);
  return judge_target(test, allowed(test, model));
}

}  // namespace

// Stored results and known faults refer to generated tests. A hash covers the name too.
TEST_CASE("a seed gives the tests that it gave in earlier releases") {
  using enum CallKind;
  const auto hashes_in = [](const Family& family) {
    std::set<std::string> hashes;
    for (const auto& [name, text] : family.tests) hashes.insert(dialects::parse({name, text}).hash);
    return join({hashes.begin(), hashes.end()}, " ");
  };
  const auto long_cycles = [](std::string_view name) {
    const litmus::Dialect* dialect = *std::ranges::find(dialects::all(), name, &litmus::Dialect::name);
    return cycles_up_to(9, {.dialect = dialect, .edges = usual_edges(forms_of(*dialect)), .limit = 2, .seed = 1});
  };
  const std::set<CallKind> all_kinds{exchange, fetch_add, compare_exchange, failing, failing_release};
  const model::Model model = model::load_model("cpp20");
  CHECK(hashes_in(family_in_c("R", {.kinds = all_kinds, .most_updates = 4, .limit = 2, .seed = 5})) ==
        "4756d19df60fbfc3cb89fc637b050aa8 c10a4d1bb7deb019a4d627b8b9f1633d");
  CHECK(hashes_in(family_in_c("MP", {.type = {.bytes = 1}, .just_forbidden_by = &model, .limit = 2})) ==
        "7e0da618017b1031204e77e756bfdf8f f72c7526b8f8e0dccf211f8c8898eed2");
  CHECK(hashes_in(long_cycles("C")) == "0021ed3bb0b0d1dfe529bc4977b82c66 dbc6893038c4d0b5a1e4358bba056ff2");
  CHECK(hashes_in(long_cycles("AArch64")) == "1f4f58f2dffc0b4a051a8d8bbe04cce4 a6494ff79fa00bffec19d0c255843d6d");
}

TEST_CASE("a family has every choice once, and no mirror images") {
  // A thread has 3 orders for each access and 5 for the fence.
  CHECK(family_in_c("SB", {.most_updates = 0}).members.size() == 45 * 46 / 2);
  const Family whole = family_in_c("MP", {.kinds = {}, .limit = 5000});
  CHECK((whole.members.size() == size_t{45} * 45 && !whole.is_sample));
}

TEST_CASE("a large family is sampled, with names of its own and a target that only a weak model allows", "[search]") {
  const model::Model sc = model::load_model("sc");
  const model::Model anything = model::compile({"m.cat", "include \"locations.cat\""});
  for (const std::string& name : shape_names()) {
    const Family family = family_in_c(name, {.most_updates = 3, .limit = 40});
    std::set<std::string> names;
    for (size_t i = 0; i < family.members.size(); ++i) {
      CAPTURE(family.tests[i].text);
      CHECK(verdict_of_member(family.members[i], sc) == Verdict::forbidden);
      CHECK(verdict_of_member(family.members[i], anything) != Verdict::forbidden);
      names.insert(family.tests[i].name);
    }
    CHECK((names.size() == 40 && family.is_sample));
  }
}

TEST_CASE("the just-forbidden members are those that trying every one finds", "[search]") {
  const model::Model model = model::load_model("cpp20");
  std::vector<Calls> forbidden;
  for (const Member& it : family_in_c("MP", {.most_updates = 0, .limit = 5000}).members) {
    if (verdict_of_member(it, model) == Verdict::forbidden) forbidden.push_back(it.calls);
  }
  std::vector<Calls> weakest;
  for (const Calls& calls : forbidden) {
    const auto is_weaker = [&](const Calls& other) {
      return std::ranges::equal(calls, other, [](AtomicCall a, AtomicCall b) { return includes(a.order, b.order); }) &&
             other != calls;
    };
    if (std::ranges::none_of(forbidden, is_weaker)) weakest.push_back(calls);
  }
  CHECK(weakest.size() == 4);
  const Family found = family_in_c("MP", {.most_updates = 0, .just_forbidden_by = &model});
  CHECK(std::ranges::equal(found.members, weakest, {}, &Member::calls));
}

TEST_CASE("a compare-exchange that fails is a load with its second order, in atomics of any type") {
  const model::Model model = model::load_model("cpp20");
  Member member = family_in_c("MP", {.kinds = {}, .limit = 5000}).members.front();
  member.calls[2].order = litmus::Tag::release;
  member.calls[3].kind = CallKind::failing_release;
  for (const AtomicType type : {AtomicType(), {.bytes = 1, .is_volatile = true}, {.bytes = 16}}) {
    member.calls[3].order = litmus::Tag::acquire;
    CHECK(verdict_of_member(member, model, type) == Verdict::forbidden);
    member.calls[3].order = litmus::Tag::relaxed;
    CHECK(verdict_of_member(member, model, type) == Verdict::allowed);
  }
}

TEST_CASE("the just-forbidden families hold the shapes of known compiler bugs", "[search]") {
  const model::Model model = model::load_model("cpp20");
  std::set<std::string> names;
  for (const auto& [name, kind] : {std::pair("MP", CallKind::exchange), std::pair("SB", CallKind::fetch_add)}) {
    for (const CycleTest& test : family_in_c(name, {.kinds = {kind}, .just_forbidden_by = &model}).tests) {
      names.insert(test.name);
    }
  }
  CHECK(names.contains("MP+st.rlx-f.rel-st.rlx+vxchg.rlx-f.acq-ld.rlx"));
  CHECK(names.contains("SB+st.rlx-vadd0.ar-ld.rlx+st.rlx-vadd0.ar-ld.rlx"));
}

}  // namespace weakspot::generator
