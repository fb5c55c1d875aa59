// Random programs from fixed seeds, against a race detector that shares no code with the models.
//
// The detector tries every interleaving, and keeps happens-before in vector clocks. It synchronizes wherever any of the
// C models might, so each race that it finds is one under all of them.
#include "harness/model/collector.h"
#include "harness/model/tests/asking.h"
#include "harness/testing/dice.h"

namespace weakspot::model::races {
namespace {

constexpr size_t most_threads = 3;
constexpr size_t locations = 2;

enum Kind : uint8_t { plain_load, plain_store, load, store, add, fence };
enum Order : uint8_t { relaxed, acquire, release, acq_rel, seq_cst };

struct Statement {
  Kind kind;
  Order order;
  size_t location;
  size_t value;
  std::optional<size_t> guard;  ///< it runs only if the thread's last read gave this

  [[nodiscard]] bool is_plain() const { return kind <= plain_store; }
  [[nodiscard]] bool reads() const { return kind == plain_load || kind == load || kind == add; }
  [[nodiscard]] bool writes() const { return kind == plain_store || kind == store || kind == add; }
  [[nodiscard]] bool acquires() const { return order == acquire || order >= acq_rel; }
  [[nodiscard]] bool releases() const { return order >= release; }
};
using Program = std::vector<std::vector<Statement>>;

/// A plain access nearly always races unless it has a guard, and such races are easy to find.
Program random_program(unsigned seed) {
  testing::Dice dice(seed);
  Program program(dice.below(4) == 0 ? 3 : 2);
  for (std::vector<Statement>& thread : program) {
    bool has_read = false;
    for (size_t left = 1 + dice.below(6 - program.size()); left > 0; --left) {
      const Kind kind = has_read
                            ? dice.one_of({plain_load, plain_load, plain_load, plain_store, load, store, add, fence})
                            : dice.one_of({load, load, store, store, add, fence});
      const Order order = kind == load    ? dice.one_of({relaxed, relaxed, acquire, seq_cst})
                          : kind == store ? dice.one_of({relaxed, relaxed, release, seq_cst})
                          : kind == add   ? dice.one_of({relaxed, relaxed, acquire, release, acq_rel, seq_cst})
                          : kind == fence ? dice.one_of({acquire, release, acq_rel, seq_cst})
                                          : relaxed;
      Statement it{kind, order, dice.below(4) == 0 ? size_t{1} : 0, 1 + dice.below(2), std::nullopt};
      if (has_read && (it.is_plain() || dice.flip())) it.guard = dice.one_of<size_t>({0, 1, 1, 1, 2, 2});
      has_read |= it.reads();
      thread.push_back(it);
    }
  }
  return program;
}

std::vector<std::string> text_of(const Program& program) {
  constexpr std::array forms{
      "r = *{0};",  "*{0} = {1};", "r = load({0}, {2});", "store({0}, {1}, {2});", "r = fetch_add({0}, {1}, {2});",
      "fence({2});"};
  constexpr std::array orders{"relaxed", "acquire", "release", "acq_rel", "seq_cst"};
  std::vector<std::string> threads;
  for (const std::vector<Statement>& statements : program) {
    std::string& text = threads.emplace_back("int r = 0;");
    for (const Statement& it : statements) {
      text += it.guard ? fmt::format(" if (r == {}) ", *it.guard) : " ";
      text += fmt::format(fmt::runtime(forms[it.kind]), "xy"[it.location], it.value, orders[it.order]);
    }
  }
  return threads;
}

/// By thread: how many of its statements happen before.
using Clock = std::array<size_t, most_threads>;

void join(Clock& clock, const Clock& other) {
  for (size_t thread = 0; thread < most_threads; ++thread) clock[thread] = std::max(clock[thread], other[thread]);
}

class Detector {
 public:
  explicit Detector(const Program& program) : program_(&program) {}

  /// In any interleaving that goes on from here.
  [[nodiscard]] bool finds_race() const {
    for (size_t thread = 0; thread < program_->size(); ++thread) {
      if (cores_[thread].clock[thread] == (*program_)[thread].size()) continue;
      Detector next = *this;
      if (next.races_in_next_step(thread) || next.finds_race()) return true;
    }
    return false;
  }

 private:
  struct Core {
    Clock clock{};
    Clock at_release_fence{};
    Clock for_acquire_fence{};
    std::array<Clock, locations> at_release{};  ///< before C++20, the thread's later stores continue the sequence
    size_t last_read = 0;
  };
  struct Cell {
    size_t value = 0;
    Clock released{};
  };
  struct Access {
    size_t thread, index;
  };

  bool races_in_next_step(size_t thread) {
    Core& core = cores_[thread];
    const size_t index = core.clock[thread]++;
    const Statement& it = (*program_)[thread][index];
    if (it.guard && it.guard != core.last_read) return false;
    if (it.kind == fence) {
      if (it.acquires()) join(core.clock, core.for_acquire_fence);
      if (it.releases()) core.at_release_fence = core.clock;
      return false;
    }
    Cell& cell = memory_[it.location];
    if (it.reads()) {
      core.last_read = cell.value;
      if (!it.is_plain()) join(it.acquires() ? core.clock : core.for_acquire_fence, cell.released);
    }
    if (it.writes()) {
      cell.value = it.value + (it.kind == add ? cell.value : 0);
      if (it.releases()) core.at_release[it.location] = core.clock;
      if (it.kind != add) cell.released = {};
      join(cell.released, core.at_release[it.location]);
      if (!it.is_plain()) join(cell.released, core.at_release_fence);
    }
    accesses_.push_back({thread, index});
    return std::ranges::any_of(accesses_, [&](const Access& earlier) {
      const Statement& other = (*program_)[earlier.thread][earlier.index];
      return other.location == it.location && (other.writes() || it.writes()) && (other.is_plain() || it.is_plain()) &&
             earlier.index >= core.clock[earlier.thread];
    });
  }

  const Program* program_;
  std::array<Core, most_threads> cores_{};
  std::array<Cell, locations> memory_{};
  std::vector<Access> accesses_;
};

}  // namespace

TEST_CASE("each race that vector clocks find in an interleaving is found under every C model", "[search]") {
  constexpr unsigned seeds = 1000;
  unsigned racy = 0;
  for (unsigned seed = 0; seed < seeds; ++seed) {
    const Program program = random_program(seed);
    if (!Detector(program).finds_race()) continue;
    ++racy;
    const std::vector<std::string> threads = text_of(program);
    const litmus::Test test = c_test(threads, "locations [x]");
    for (const char* name : {"cpp11", "rc11", "cpp20", "cpp20-literal", "placed-before"}) {
      for (const Searches searches : {Searches::by_location, Searches::in_program_order}) {
        CAPTURE(seed, threads, name, searches);
        bool has_race = false;
        const auto seeks_race = [&](const Execution& it) {
          has_race |= failed_definedness(built_in(name), it) != nullptr;
          return !has_race;
        };
        collect(test, built_in(name), {.searches = searches, .watch = seeks_race});
        CHECK(has_race);
      }
    }
  }
  CHECK(racy > seeds / 10);
  CHECK(racy < seeds * 9 / 10);
}

}  // namespace weakspot::model::races
