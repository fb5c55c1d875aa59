#include "harness/commands/generator/calls.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "harness/litmus/order_strength.h"

namespace weakspot::generator {
namespace {

/// What an exchange that plays a load leaves behind.
constexpr uint8_t mark = 9;
/// No location ever holds it.
constexpr uint8_t absent_value = 7;

int count_accesses(const Program& program, int location, FormKind kind) {
  int count = 0;
  for_each_access(program, [&](const Operation& it) { count += it.location == location && it.form->kind == kind; });
  return count;
}

/// Where a call stands, and those that can stand there.
struct Slot {
  int location = Operation::spare_location;
  Calls choices;
};

Slot slot_of(const Program& program, const Operation& access) {
  using enum CallKind;
  const bool stores = access.form->writes();
  Slot slot{access.location};
  const auto add = [&](CallKind kind, bool is_unused = false) {
    slot.choices.push_back({stores ? CallRole::store : CallRole::load, kind, is_unused});
  };
  add(basic);
  add(compare_exchange);
  // An exchange in place of a load would change what another load reads.
  if (stores || count_accesses(program, access.location, FormKind::load) == 1) {
    for (const bool is_unused : {false, true}) add(exchange, is_unused);
  }
  if (!stores) {
    for (const CallKind kind : {fetch_add, failing, failing_release}) add(kind);
  } else if (access.value[0] == count_accesses(program, access.location, FormKind::store)) {
    add(compare_exchange, true);  // without its result, only the last store of a location shows that it happened
  }
  return slot;
}

/// Of two calls on one location: a compare-exchange that stores would fail after an exchange that loads.
bool makes_fail(AtomicCall loading, AtomicCall storing) {
  return loading.role == CallRole::load && loading.kind == CallKind::exchange && storing.role == CallRole::store &&
         storing.kind == CallKind::compare_exchange;
}

void add_choices(const std::vector<Slot>& slots, size_t most_updates, Calls& begun, std::vector<Calls>& all) {
  if (begun.size() == slots.size()) return all.push_back(begun);
  const Slot& slot = slots[begun.size()];
  for (const AtomicCall call : slot.choices) {
    const size_t updates = call.kind == CallKind::basic ? 0 : 1;
    bool fits = updates <= most_updates;
    for (size_t i = 0; i < begun.size(); ++i) {
      fits &= slots[i].location != slot.location || !(makes_fail(begun[i], call) || makes_fail(call, begun[i]));
    }
    if (!fits) continue;
    begun.push_back(call);
    add_choices(slots, most_updates - updates, begun, all);
    begun.pop_back();
  }
}

/// `it` is the load or the store that the call plays.
Operation made_by(AtomicCall call, Operation it, const Forms& forms) {
  FormKind kind = FormKind::compare_swap;
  litmus::Tag order = call.order;
  switch (call.kind) {
    case CallKind::basic: kind = call.role == CallRole::between ? FormKind::fence : it.form->kind; break;
    case CallKind::fetch_add: kind = FormKind::add; break;
    case CallKind::exchange:
      kind = FormKind::swap;
      if (call.role == CallRole::store) break;
      it.value[0] = mark;
      // Without its result, what it read shows in which store came last.
      if (call.is_unused) it.final_value = it.loaded[0] == 0 ? 1 : mark;
      break;
    case CallKind::compare_exchange: it.failure_order = litmus::Tag::relaxed; break;
    case CallKind::failing_release: order = litmus::Tag::release; [[fallthrough]];
    case CallKind::failing:
      it.failure_order = call.order;
      it.expected[0] = absent_value;
      it.has_failed = true;
  }
  it.form = &*std::ranges::find_if(
      forms.all, [&](const InstructionForm& form) { return form.kind == kind && form.order == order; });
  const bool shows_cycle = call.role == CallRole::load || kind == FormKind::compare_swap;
  it.result = call.is_unused ? ResultUse::unused : shows_cycle ? ResultUse::in_target : ResultUse::shown;
  return it;
}

}  // namespace

std::vector<Calls> relaxed_calls_for(const Program& program, const std::set<CallKind>& kinds, size_t most_updates) {
  const Slot between{.choices = {{}, {.kind = CallKind::fetch_add}, {.kind = CallKind::fetch_add, .is_unused = true}}};
  std::vector<Slot> slots;
  for (const std::vector<Operation>& thread : program.threads) {
    for (const Operation& access : thread) {
      if (&access != thread.data()) slots.push_back(between);
      slots.push_back(slot_of(program, access));
    }
  }
  for (Slot& slot : slots) {
    std::erase_if(slot.choices, [&](AtomicCall it) { return it.kind != CallKind::basic && !kinds.contains(it.kind); });
  }
  std::vector<Calls> all;
  Calls begun;
  add_choices(slots, most_updates, begun, all);
  return all;
}

std::span<const litmus::Tag> orders_for(AtomicCall call) {
  // C wants the order of a failure to be no stronger than that of a success.
  if (call.kind == CallKind::failing_release) return std::span(litmus::load_orders).first(2);
  if (call.kind == CallKind::failing) return litmus::load_orders;
  if (call.kind != CallKind::basic || call.role == CallRole::between) return litmus::update_orders;
  return call.role == CallRole::store ? litmus::store_orders : litmus::load_orders;
}

Program with_calls(Program program, const Calls& calls) {
  auto call = calls.begin();
  for (std::vector<Operation>& thread : program.threads) {
    for (Operation access : std::exchange(thread, {})) {
      if (call->role == CallRole::between) {
        if (*call != AtomicCall()) {
          thread.push_back(made_by(*call, {.location = Operation::spare_location}, *program.forms));
        }
        ++call;
      }
      std::optional<uint8_t>& final = program.locations[access.location][0];
      if (access.form->writes() && final == access.value[0]) access.final_value = std::exchange(final, {});
      thread.push_back(made_by(*call++, access, *program.forms));
    }
  }
  program.lists_registers_first = true;
  return program;
}

std::string spell(const Calls& calls) {
  using enum litmus::Tag;
  static const std::map<litmus::Tag, std::string_view> orders{
      {relaxed, "rlx"}, {acquire, "acq"}, {release, "rel"}, {acq_rel, "ar"}, {seq_cst, "sc"}};
  constexpr std::array<std::string_view, 3> roles{"ld", "st", "f"};
  constexpr std::array<std::string_view, 6> kinds{"", "xchg", "add0", "cas", "fail", "relfail"};
  std::string name;
  for (size_t i = 0; i < calls.size(); ++i) {
    if (calls[i] == AtomicCall()) continue;
    const auto [role, kind, is_unused, order] = calls[i];
    const bool starts_thread = role != CallRole::between && (i == 0 || calls[i - 1].role != CallRole::between);
    name += fmt::format("{}{}{}.{}", starts_thread ? '+' : '-', is_unused ? "v" : "",
                        kind == CallKind::basic ? roles[static_cast<size_t>(role)] : kinds[static_cast<size_t>(kind)],
                        orders.at(order));
  }
  return name;
}

}  // namespace weakspot::generator
