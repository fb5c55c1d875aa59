#include "harness/commands/generator/family.h"

#include <algorithm>
#include <random>
#include <utility>

#include "harness/litmus/dialects/dialects.h"
#include "harness/model/allowed.h"

namespace weakspot::generator {
namespace {

Variant canonical(const Shape& shape, const Variant& variant) {
  Variant mirrored = variant;
  std::rotate(mirrored.begin(), mirrored.begin() + std::ssize(variant) / 2, mirrored.end());
  return shape.is_symmetric ? std::min(variant, mirrored) : variant;
}

/// Every choice of kinds, with all orders relaxed.
void add_skeletons(const Shape& shape, const Choices& choices, Variant& begun, std::vector<Variant>& all) {
  const std::vector<Slot> slots = slots_of(shape);
  if (begun.size() == slots.size()) return all.push_back(begun);
  const auto updates =
      static_cast<size_t>(std::ranges::count_if(begun, [](Step step) { return step.kind != Kind::basic; }));
  for (const Step step : steps_for(shape, slots[begun.size()])) {
    if (step.kind != Kind::basic &&
        (updates == choices.most_updates || !choices.kinds.contains(step.kind) || !fits_after(shape, begun, step))) {
      continue;
    }
    begun.push_back(step);
    add_skeletons(shape, choices, begun, all);
    begun.pop_back();
  }
}

/// The choices of orders for one skeleton, by number.
class Orderings {
 public:
  Orderings(const Shape& shape, const Variant& skeleton) : skeleton_(skeleton) {
    for (const Slot& slot : slots_of(shape)) orders.push_back(orders_for(slot, skeleton[orders.size()].kind));
    for (const auto& of_slot : orders) count *= of_slot.size();
  }

  /// The variant with the highest number has every order at its strongest.
  Variant operator[](size_t number) const {
    Variant variant = skeleton_;
    for (size_t i = 0; i < variant.size(); number /= orders[i++].size()) {
      variant[i].order = orders[i][number % orders[i].size()];
    }
    return variant;
  }

  std::vector<std::vector<Order>> orders;
  size_t count = 1;

 private:
  Variant skeleton_;
};

bool is_within(const Variant& weaker, const Variant& stronger) {
  return std::ranges::equal(weaker, stronger, [](Step a, Step b) { return is_within(a.order, b.order); });
}

/// Finds the weakest orderings of a skeleton that forbid the target. A stronger order never adds a state, so each one
/// found splits the search: any other must be below it in some slot.
class Frontier {
 public:
  Frontier(const Shape& shape, const Variant& skeleton, const model::Model& model)
      : shape_(shape), model_(model), orderings_(shape, skeleton) {
    explore(orderings_[orderings_.count - 1]);
    // Leaving out an update between two accesses is a weakening too.
    std::erase_if(weakest, [&](const Variant& variant) {
      for (size_t i = 0; const Slot& slot : slots_of(shape)) {
        Variant without = variant;
        if (std::exchange(without[i++], {}).kind != Kind::basic && !slot.access && ask_the_model(without)) return true;
      }
      return false;
    });
  }

  std::vector<Variant> weakest;

 private:
  [[nodiscard]] bool ask_the_model(const Variant& variant) const {
    const litmus::Test test = dialects::parse({"generated", text_of(shape_, variant)});
    return judge_target(test, allowed(test, model_)) == Verdict::forbidden;
  }

  bool forbids(const Variant& variant) {
    if (std::ranges::any_of(allowing_, [&](const Variant& known) { return is_within(variant, known); })) return false;
    if (ask_the_model(variant)) return true;
    allowing_.push_back(variant);
    return false;
  }

  Variant weakened_to_the_limit(Variant variant) {
    for (size_t i = 0; i < variant.size(); ++i) {
      const Order upper = variant[i].order;
      for (const Order order : orderings_.orders[i]) {
        variant[i].order = order;
        if (order == upper || (generator::is_within(order, upper) && forbids(variant))) break;
      }
    }
    return variant;
  }

  void explore(const Variant& upper) {
    if (!visited_.insert(upper).second) return;
    const auto known = std::ranges::find_if(weakest, [&](const Variant& it) { return is_within(it, upper); });
    if (known == weakest.end() && !forbids(upper)) return;
    const Variant found = known != weakest.end() ? *known : weakest.emplace_back(weakened_to_the_limit(upper));
    for (size_t i = 0; i < upper.size(); ++i) {
      std::vector<Order> tried;
      for (auto order = orderings_.orders[i].rbegin(); order != orderings_.orders[i].rend(); ++order) {
        const auto covers = [&](Order bound) { return generator::is_within(*order, bound); };
        if (!covers(upper[i].order) || generator::is_within(found[i].order, *order) ||
            std::ranges::any_of(tried, covers)) {
          continue;
        }
        Variant below = upper;
        below[i].order = tried.emplace_back(*order);
        explore(below);
      }
    }
  }

  const Shape& shape_;
  const model::Model& model_;
  Orderings orderings_;
  std::set<Variant> visited_;
  std::vector<Variant> allowing_;
};

/// Returns more than `limit` variants if the family has more, so that the caller can tell a sample.
std::set<Variant> every_ordering(const Shape& shape, const std::vector<Variant>& skeletons, size_t limit,
                                 std::mt19937_64& random) {
  std::vector<size_t> ends;
  ends.reserve(skeletons.size());
  for (const Variant& skeleton : skeletons) {
    ends.push_back((ends.empty() ? 0 : ends.back()) + Orderings(shape, skeleton).count);
  }
  std::set<Variant> members;
  if (ends.back() / 4 <= limit) {
    for (const Variant& skeleton : skeletons) {
      const Orderings orderings(shape, skeleton);
      for (size_t i = 0; i < orderings.count; ++i) members.insert(canonical(shape, orderings[i]));
    }
    return members;
  }
  while (members.size() <= limit) {
    const size_t number = random() % ends.back();
    const Orderings orderings(shape, skeletons[std::ranges::upper_bound(ends, number) - ends.begin()]);
    members.insert(canonical(shape, orderings[number % orderings.count]));
  }
  return members;
}

}  // namespace

Family family_of(const Shape& shape, const Choices& choices, const std::function<void(double)>& progress) {
  std::mt19937_64 random(choices.seed);
  std::vector<Variant> skeletons;
  Variant begun;
  add_skeletons(shape, choices, begun, skeletons);
  std::set<Variant> members;
  if (choices.just_forbidden_by == nullptr) {
    members = every_ordering(shape, skeletons, choices.limit, random);
  } else {
    std::erase_if(skeletons, [&](const Variant& skeleton) { return canonical(shape, skeleton) != skeleton; });
    std::ranges::shuffle(skeletons, random);
    for (size_t i = 0; i < skeletons.size() && members.size() <= choices.limit; ++i) {
      progress(std::max(static_cast<double>(i) / static_cast<double>(skeletons.size()),
                        static_cast<double>(members.size()) / static_cast<double>(choices.limit)));
      for (const Variant& variant : Frontier(shape, skeletons[i], *choices.just_forbidden_by).weakest) {
        members.insert(canonical(shape, variant));
      }
    }
  }
  Family family{.is_sample = members.size() > choices.limit};
  std::ranges::sample(members, std::inserter(family.members, family.members.end()),
                      static_cast<ptrdiff_t>(choices.limit), random);
  return family;
}

}  // namespace weakspot::generator
