#include "harness/commands/generator/family.h"

#include "harness/litmus/dialects/dialects.h"
#include "harness/model/allowed.h"
#include "harness/model/cat/library.h"
#include "harness/testing/testing.h"

namespace weakspot::generator {
namespace {

bool is_forbidden(const Shape& shape, const Variant& variant, const model::Model& model) {
  const litmus::Test test = dialects::parse({"generated", text_of(shape, variant)});
  return judge_target(test, allowed(test, model)) == Verdict::forbidden;
}

}  // namespace

TEST_CASE("a family has every choice once, and no mirror images") {
  // A thread has 3 orders for each access and 5 for the fence.
  CHECK(family_of(shape_named("SB"), {.most_updates = 0}).members.size() == 45 * 46 / 2);
  const Family whole = family_of(shape_named("MP"), {.kinds = {}, .limit = 5000});
  CHECK((whole.members.size() == size_t{45} * 45 && !whole.is_sample));
}

TEST_CASE("a large family is sampled, with names of its own and a target that only a weak model allows", "[search]") {
  const model::Model sc = model::load_model("sc");
  const model::Model anything = model::compile({"m.cat", "include \"locations.cat\""});
  for (const std::string& name : shape_names()) {
    const Shape& shape = shape_named(name);
    const Family family = family_of(shape, {.most_updates = 3, .limit = 40});
    std::set<std::string> names;
    for (const Variant& variant : family.members) {
      CAPTURE(text_of(shape, variant));
      CHECK((is_forbidden(shape, variant, sc) && !is_forbidden(shape, variant, anything)));
      names.insert(name_of(shape, variant));
    }
    CHECK((names.size() == 40 && family.is_sample));
  }
}

TEST_CASE("the just-forbidden variants are those that trying every one finds", "[search]") {
  const model::Model model = model::load_model("cpp20");
  const Shape& shape = shape_named("MP");
  std::vector<Variant> forbidden;
  for (const Variant& variant : family_of(shape, {.most_updates = 0, .limit = 5000}).members) {
    if (is_forbidden(shape, variant, model)) forbidden.push_back(variant);
  }
  std::set<Variant> weakest;
  for (const Variant& variant : forbidden) {
    const auto is_weaker = [&](const Variant& other) {
      return std::ranges::equal(other, variant, [](Step a, Step b) { return is_within(a.order, b.order); }) &&
             other != variant;
    };
    if (std::ranges::none_of(forbidden, is_weaker)) weakest.insert(variant);
  }
  CHECK(weakest.size() == 4);
  CHECK((family_of(shape, {.most_updates = 0, .just_forbidden_by = &model}).members == weakest));
}

TEST_CASE("a compare-exchange that fails is a load with its second order, in atomics of any type") {
  const model::Model model = model::load_model("cpp20");
  const Shape& shape = shape_named("MP");
  const auto verdict = [&](Order order, AtomicType type) {
    Variant variant(slots_of(shape).size());
    variant[2].order = Order::release;
    variant[3] = {.kind = Kind::failing_release, .order = order};
    const litmus::Test test = dialects::parse({name_of(shape, variant, type), text_of(shape, variant, type)});
    CHECK(test.locations.back().type.size() == type.bytes);
    return judge_target(test, allowed(test, model));
  };
  for (const AtomicType type : {AtomicType(), {.bytes = 1, .is_volatile = true}, {.bytes = 16}}) {
    CHECK(verdict(Order::acquire, type) == Verdict::forbidden);
    CHECK(verdict(Order::relaxed, type) == Verdict::allowed);
  }
}

TEST_CASE("the just-forbidden families hold the shapes of known compiler bugs", "[search]") {
  const model::Model model = model::load_model("cpp20");
  std::set<std::string> names;
  for (const auto& [name, kind] : {std::pair("MP", Kind::exchange), std::pair("SB", Kind::fetch_add)}) {
    for (const Variant& variant :
         family_of(shape_named(name), {.kinds = {kind}, .just_forbidden_by = &model}).members) {
      names.insert(name_of(shape_named(name), variant));
    }
  }
  CHECK(names.contains("MP+st.rlx-f.rel-st.rlx+vxchg.rlx-f.acq-ld.rlx"));
  CHECK(names.contains("SB+st.rlx-vadd0.ar-ld.rlx+st.rlx-vadd0.ar-ld.rlx"));
}

}  // namespace weakspot::generator
