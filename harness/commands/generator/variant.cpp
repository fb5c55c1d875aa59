#include "harness/commands/generator/variant.h"

#include <fmt/format.h>

#include <array>
#include <map>
#include <set>

#include "harness/base/text/strings.h"

namespace weakspot::generator {
namespace {

/// What an exchange that plays a load leaves behind.
constexpr int mark = 9;
/// No location ever holds it.
constexpr int absent_value = 7;

constexpr bool fails(Kind kind) { return kind >= Kind::failing; }

std::string integer_of(AtomicType type) {
  return type.bytes == 4 ? "int" : type.bytes == 16 ? "__int128" : fmt::format("int{}_t", 8 * type.bytes);
}

struct OrderName {
  std::string_view brief, full;
};

OrderName name_of(Order order) {
  static const std::map<Order, OrderName> names{{Order::relaxed, {"rlx", "relaxed"}},
                                                {Order::acquire, {"acq", "acquire"}},
                                                {Order::release, {"rel", "release"}},
                                                {Order::acq_rel, {"ar", "acq_rel"}},
                                                {Order::seq_cst, {"sc", "seq_cst"}}};
  return names.at(order);
}

class TestWriter {
 public:
  TestWriter(const Shape& shape, AtomicType type)
      : shape_(shape),
        integer_(integer_of(type)),
        atomic_((type.is_volatile ? "volatile " : "") + (type.bytes == 4 ? "atomic_int" : "_Atomic " + integer_)),
        threads_(shape.threads.size()) {}

  void add(const Slot& slot, Step step) {
    Thread& thread = threads_[slot.thread];
    const std::string order = fmt::format("memory_order_{}", name_of(step.order).full);
    if (!slot.access && step.kind == Kind::basic) {
      if (step.order != Order::relaxed) thread.code += "  atomic_thread_fence(" + order + ");\n";
      return;
    }
    const Access access = slot.access.value_or(Access{false, 'w', 0});
    thread.parameters.insert(fmt::format("{}* {}", atomic_, access.location));
    if (access.is_store && access.value == 2) wanted_memory_.push_back(fmt::format("{}=2", access.location));
    const std::string call = call_of(thread, access, step.kind, order);
    if (step.is_unused || (step.kind == Kind::basic && access.is_store)) {
      thread.code += "  " + call + ";\n";
      // Without its result, what an exchange read shows in which store came last.
      if (step.kind == Kind::exchange && !access.is_store) {
        wanted_memory_.push_back(fmt::format("{}={}", access.location, access.value == 0 ? 1 : mark));
      }
      return;
    }
    const std::string reg = fmt::format("r{}", thread.registers++);
    thread.code += fmt::format("  {} {} = {};\n", integer_, reg, call);
    if (fails(step.kind)) {
      wanted_.push_back(fmt::format("{}:{}=0", slot.thread, reg));
    } else if (step.kind == Kind::compare_exchange || (slot.access && !access.is_store)) {
      wanted_.push_back(
          fmt::format("{}:{}={}", slot.thread, reg, step.kind == Kind::compare_exchange ? 1 : access.value));
    } else {
      shown_ += fmt::format("{}:{}; ", slot.thread, reg);
    }
  }

  std::string finish(const std::string& name) {
    std::string text =
        fmt::format("C {}\n\"The shape {}, from weakspot generate\"\n\n{{ {}}}\n\n", name, shape_.name, initial_);
    for (size_t i = 0; const Thread& thread : threads_) {
      text += fmt::format("P{} ({}) {{\n{}}}\n\n", i++,
                          join({thread.parameters.begin(), thread.parameters.end()}, ", "), thread.code);
    }
    if (!shown_.empty()) text += fmt::format("locations [{}]\n", trim(shown_));
    wanted_.insert(wanted_.end(), wanted_memory_.begin(), wanted_memory_.end());
    return text + "exists (" + join(wanted_, " /\\ ") + ")\n";
  }

 private:
  struct Thread {
    std::set<std::string> parameters;
    std::string code;
    int registers = 0;
  };

  std::string call_of(Thread& thread, Access access, Kind kind, const std::string& order) {
    const auto [is_store, location, value] = access;
    if (kind == Kind::fetch_add) return fmt::format("atomic_fetch_add_explicit({}, 0, {})", location, order);
    if (kind == Kind::exchange) {
      return fmt::format("atomic_exchange_explicit({}, {}, {})", location, is_store ? value : mark, order);
    }
    if (kind == Kind::basic && is_store) {
      return fmt::format("atomic_store_explicit({}, {}, {})", location, value, order);
    }
    if (kind == Kind::basic) return fmt::format("atomic_load_explicit({}, {})", location, order);
    // herd7 takes the expected value only from a location.
    const std::string expected = fmt::format("e{}", expected_values_++);
    thread.parameters.insert(integer_ + "* " + expected);
    initial_ += fmt::format("[{}] = {}; ", expected, fails(kind) ? absent_value : is_store ? value - 1 : value);
    if (fails(kind)) wanted_memory_.push_back(fmt::format("{}={}", expected, value));
    return fmt::format("atomic_compare_exchange_strong_explicit({}, {}, {}, {}, {})", location, expected, value,
                       kind == Kind::failing_release ? "memory_order_release" : order,
                       fails(kind) ? order : "memory_order_relaxed");
  }

  const Shape& shape_;
  std::string integer_, atomic_;
  std::vector<Thread> threads_;
  std::string initial_, shown_;
  std::vector<std::string> wanted_, wanted_memory_;
  int expected_values_ = 0;
};

}  // namespace

std::vector<Slot> slots_of(const Shape& shape) {
  std::vector<Slot> slots;
  for (size_t thread = 0; thread < shape.threads.size(); ++thread) {
    for (const Access& access : shape.threads[thread]) {
      if (&access != shape.threads[thread].data()) slots.push_back({thread, std::nullopt});
      slots.push_back({thread, access});
    }
  }
  return slots;
}

std::vector<Step> steps_for(const Shape& shape, const Slot& slot) {
  if (!slot.access) return {{Kind::basic}, {Kind::fetch_add}, {Kind::fetch_add, true}};
  const auto [is_store, location, value] = *slot.access;
  std::vector<Step> steps{{Kind::basic}, {Kind::compare_exchange}};
  // An exchange in place of a load would change what another load reads.
  if (is_store || shape.count(location, false) == 1) {
    steps.insert(steps.end(), {{Kind::exchange}, {Kind::exchange, true}});
  }
  if (!is_store) steps.insert(steps.end(), {{Kind::fetch_add}, {Kind::failing}, {Kind::failing_release}});
  // The target must show that a compare-exchange stored.
  if (is_store && value == shape.count(location, true)) steps.push_back({Kind::compare_exchange, true});
  return steps;
}

/// A compare-exchange that stores would fail after an exchange that loads.
bool fits_after(const Shape& shape, const Variant& earlier, Step step) {
  const std::vector<Slot> slots = slots_of(shape);
  const std::optional<Access>& own = slots[earlier.size()].access;
  for (size_t i = 0; own && i < earlier.size(); ++i) {
    const std::optional<Access>& other = slots[i].access;
    if (!other || other->location != own->location || other->is_store == own->is_store) continue;
    const auto [storing, loading] = own->is_store ? std::pair(step, earlier[i]) : std::pair(earlier[i], step);
    if (storing.kind == Kind::compare_exchange && loading.kind == Kind::exchange) return false;
  }
  return true;
}

std::vector<Order> orders_for(const Slot& slot, Kind kind) {
  using enum Order;
  // C wants the order of a failure to be no stronger than that of a success.
  if (kind == Kind::failing_release) return {relaxed, acquire};
  if (kind == Kind::failing) return {relaxed, acquire, seq_cst};
  if (!slot.access || kind != Kind::basic) return {relaxed, acquire, release, acq_rel, seq_cst};
  return {relaxed, slot.access->is_store ? release : acquire, seq_cst};
}

std::string name_of(const Shape& shape, const Variant& variant, AtomicType type) {
  constexpr std::array<std::string_view, 6> kinds{"", "xchg", "add0", "cas", "fail", "relfail"};
  std::string name = shape.name;
  size_t thread = SIZE_MAX;
  for (size_t i = 0; const Slot& slot : slots_of(shape)) {
    const auto [kind, is_unused, order] = variant[i++];
    if (!slot.access && kind == Kind::basic && order == Order::relaxed) continue;
    const std::string_view basic = !slot.access ? "f" : slot.access->is_store ? "st" : "ld";
    name += fmt::format("{}{}{}.{}", slot.thread == thread ? '-' : '+', is_unused ? "v" : "",
                        kind == Kind::basic ? basic : kinds[static_cast<size_t>(kind)], name_of(order).brief);
    thread = slot.thread;
  }
  return name + (type.bytes == 4 ? "" : fmt::format("+int{}", 8 * type.bytes)) + (type.is_volatile ? "+volatile" : "");
}

std::string text_of(const Shape& shape, const Variant& variant, AtomicType type) {
  TestWriter writer(shape, type);
  for (size_t i = 0; const Slot& slot : slots_of(shape)) writer.add(slot, variant[i++]);
  return writer.finish(name_of(shape, variant, type));
}

}  // namespace weakspot::generator
