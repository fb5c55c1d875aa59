#include "harness/commands/generator/shape.h"

#include <algorithm>

#include "harness/base/text/error.h"
#include "harness/base/text/strings.h"

namespace weakspot::generator {
namespace {

constexpr auto shapes = std::to_array<Shape>({
    {"SB", "PodWR Fre PodWR Fre"},
    {"MP", "PodWW Rfe PodRR Fre"},
    {"LB", "PodRW Rfe PodRW Rfe"},
    {"R", "PodWW Coe PodWR Fre"},
    {"S", "PodWW Rfe PodRW Coe"},
    {"2+2W", "PodWW Coe PodWW Coe"},
    {"WRC", "Rfe PodRW Rfe PodRR Fre"},
    {"RWC", "Rfe PodRR Fre PodWR Fre"},
    {"IRIW", "Rfe PodRR Fre Rfe PodRR Fre"},
    {"ISA2", "PodWW Rfe PodRW Rfe PodRR Fre"},
});

size_t count_orderings(const Calls& calls) {
  size_t count = 1;
  for (const AtomicCall call : calls) count *= orders_for(call).size();
  return count;
}

/// The calls with one of their choices of orders, by its number modulo their count.
Calls with_ordering(Calls calls, size_t number) {
  for (AtomicCall& call : calls) {
    const std::span orders = orders_for(call);
    call.order = orders[number % orders.size()];
    number /= orders.size();
  }
  return calls;
}

}  // namespace

std::vector<std::string> shape_names() {
  std::vector<std::string> names;
  names.reserve(shapes.size());
  for (const Shape& it : shapes) names.emplace_back(it.name);
  return names;
}

Shape shape_named(std::string_view name) {
  for (const Shape& it : shapes) {
    if (it.name == upper(name)) return it;
  }
  fail<UsageError>("there is no shape '{}'{} (the shapes are {})", name, suggestion(name, shape_names()),
                   join(shape_names(), ", "));
}

Family family_of_calls(Shape shape, const FamilyChoices& choices) {
  const Forms& forms = forms_of(*choices.dialect);
  const Cycle cycle = read_cycle(shape.edges, forms);
  std::vector<Calls> relaxed = relaxed_calls_for(program_of(cycle, forms), choices.kinds, choices.most_updates);
  Sampler sampler(choices);
  const auto offer = [&](const Calls& calls) { sampler.offer({cycle, shape.name, calls}); };
  if (choices.just_forbidden_by != nullptr) {  // the search picks the orders
    std::erase_if(relaxed, [&](const Calls& it) { return first_mirror_image(cycle, it) != it; });
    std::ranges::shuffle(relaxed, sampler.random);
    sampler.fill(relaxed.size(), [&](size_t i) { offer(relaxed[i]); });
    return sampler.finish();
  }
  std::vector<size_t> ends;  // of the numbers of each one's orderings
  ends.reserve(relaxed.size());
  for (const Calls& it : relaxed) ends.push_back((ends.empty() ? 0 : ends.back()) + count_orderings(it));
  const auto offer_number = [&](size_t number) {
    offer(with_ordering(relaxed[std::ranges::upper_bound(ends, number) - ends.begin()], number));
  };
  // Drawing at random ends only if there are enough, even without the mirror images.
  if (ends.back() / 4 > choices.limit) {
    sampler.fill(SIZE_MAX, [&](size_t) { offer_number(sampler.random() % ends.back()); });
  } else {
    for (size_t number = 0; number < ends.back(); ++number) offer_number(number);
  }
  return sampler.finish();
}

}  // namespace weakspot::generator
