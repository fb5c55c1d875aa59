// It starts with every call at its strongest, and weakens one after another for as long as the target stays forbidden.
// A stronger order never adds a state, so nothing above the orders that it reaches is just forbidden. Any other answer
// therefore lacks one of those orders, and the search goes on from the strongest choices that do.
#include "harness/commands/generator/just_forbidden.h"

#include <algorithm>

#include "harness/base/text/error.h"
#include "harness/litmus/dialects/dialects.h"
#include "harness/litmus/order_strength.h"
#include "harness/model/allowed.h"

namespace weakspot::generator {
namespace {

bool includes_orders(const Calls& stronger, const Calls& weaker) {
  return std::ranges::equal(stronger, weaker, [](AtomicCall a, AtomicCall b) { return includes(a.order, b.order); });
}

/// The member without each one of its fences, dependencies, annotated orders, and updates between two accesses.
std::vector<Member> without_one_part(const Member& member) {
  std::vector<Member> all;
  const Cycle& cycle = member.cycle;
  for (size_t i = 0; i < cycle.size(); ++i) {
    if (cycle[i].fence != nullptr) all.emplace_back(member).cycle[i].fence = nullptr;
    if (cycle[i].dependency != Dependency::none) all.emplace_back(member).cycle[i].dependency = Dependency::none;
    if (cycle[i].second.order.empty()) continue;
    Cycle& weaker = all.emplace_back(member).cycle;
    weaker[i].second.order = weaker[(i + 1) % cycle.size()].first.order = "";
  }
  for (size_t i = 0; i < member.calls.size(); ++i) {
    const AtomicCall call = member.calls[i];
    if (call.role == CallRole::between && call.kind != CallKind::basic) all.emplace_back(member).calls[i] = {};
  }
  return all;
}

class WeakeningSearch {
 public:
  WeakeningSearch(Member member, const FamilyChoices& choices) : member_(std::move(member)), choices_(choices) {}

  std::vector<Member> run() {
    Calls strongest = member_.calls;
    for (AtomicCall& call : strongest) call.order = orders_for(call).back();
    explore(strongest);
    std::vector<Member> found;
    for (const Calls& calls : weakest_) {
      member_.calls = calls;
      if (std::ranges::none_of(without_one_part(member_), [&](const Member& it) { return ask_the_model(it); })) {
        found.push_back(member_);
      }
    }
    return found;
  }

 private:
  /// Whether it forbids the target. A test that the dialect cannot write is not forbidden.
  [[nodiscard]] bool ask_the_model(const Member& member) const try {
    const litmus::Test test = dialects::parse({"generated", test_of(member, *choices_.dialect, choices_.type).text});
    return judge_target(test, allowed(test, *choices_.just_forbidden_by)) == Verdict::forbidden;
  } catch (const Error&) {
    if (!member.calls.empty()) throw;  // C can write them all, so the fault is the model's
    return false;
  }

  bool forbids(const Calls& calls) {
    if (std::ranges::any_of(allowing_, [&](const Calls& known) { return includes_orders(known, calls); })) return false;
    member_.calls = calls;
    if (ask_the_model(member_)) return true;
    allowing_.push_back(calls);
    return false;
  }

  Calls weakened_to_the_limit(Calls calls) {
    for (AtomicCall& call : calls) {
      const litmus::Tag upper = call.order;
      for (const litmus::Tag order : orders_for(call)) {
        call.order = order;
        if (order == upper || (includes(upper, order) && forbids(calls))) break;
      }
    }
    return calls;
  }

  void explore(const Calls& upper) {
    if (!visited_.insert(upper).second) return;
    const auto known = std::ranges::find_if(weakest_, [&](const Calls& it) { return includes_orders(upper, it); });
    if (known == weakest_.end() && !forbids(upper)) return;
    const Calls found = known != weakest_.end() ? *known : weakest_.emplace_back(weakened_to_the_limit(upper));
    for (size_t i = 0; i < upper.size(); ++i) {
      const std::span orders = orders_for(upper[i]);
      std::vector<litmus::Tag> tried;
      for (const litmus::Tag order : std::vector(orders.rbegin(), orders.rend())) {
        const auto covers = [&](litmus::Tag bound) { return includes(bound, order); };
        if (!covers(upper[i].order) || includes(order, found[i].order) || std::ranges::any_of(tried, covers)) continue;
        Calls below = upper;
        below[i].order = tried.emplace_back(order);
        explore(below);
      }
    }
  }

  Member member_;
  const FamilyChoices& choices_;
  std::set<Calls> visited_;
  std::vector<Calls> allowing_;
  std::vector<Calls> weakest_;  ///< that forbid the target
};

}  // namespace

std::vector<Member> just_forbidden(const Member& member, const FamilyChoices& choices) {
  return WeakeningSearch(member, choices).run();
}

}  // namespace weakspot::generator
