#include "harness/machine/runner/hot_loop/arena.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstring>

#include "harness/base/text/error.h"
#include "harness/litmus/arch/architectures.h"
#include "harness/litmus/state.h"

namespace weakspot::runner {
namespace {

using litmus::Location;
using litmus::Value;

constexpr size_t round_up(size_t bytes, size_t unit) { return (bytes + unit - 1) / unit * unit; }

/// Copies `word` to each run.
template <typename Word>
void fill(char* first, const Layout& layout, size_t runs, Word word, Word step = 0) {
  const size_t stride = layout.stride;
  for (size_t run = 0; run < runs; ++run, word += step) std::memcpy(first + run * stride, &word, sizeof word);
}

}  // namespace

Arena::Arena(Pages pages) {
  const int sharing = pages == Pages::huge ? MAP_PRIVATE : MAP_SHARED;
  for (uintptr_t wish = litmus::lowest_real_address; wish < litmus::first_address - bytes; wish += 8 * bytes) {
    void* const wished = reinterpret_cast<void*>(wish);  // NOLINT(performance-no-int-to-ptr)
    void* const given = mmap(wished, bytes, PROT_READ | PROT_WRITE, sharing | MAP_ANONYMOUS, -1, 0);
    if (given == wished) {
      start_ = static_cast<char*>(given);
      madvise(start_, bytes, pages == Pages::huge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
      return;
    }
    if (given != MAP_FAILED) munmap(given, bytes);
  }
  fail("cannot map memory below 2 GiB for the test's locations");
}

Arena::~Arena() { munmap(start_, bytes); }

Layout lay_out(const litmus::Test& test, const Setting& setting, const Arena& arena) {
  Layout layout{arena.start(), setting.stride};
  const size_t count = test.locations.size();
  // Between neighbours, an address that has left one location could not be told from an address of the next.
  const bool is_packed = setting.is_packed && !test.shows_offsets;
  // Regions start at odd multiples of a line pair, so that twins fall in different cache sets.
  const size_t region =
      is_packed || count == 0 ? Arena::bytes : (Arena::bytes / count / 4096 - 1) * 4096 + 5 * cpu::apart;
  size_t end = 0;
  size_t gap = 4;
  size_t widest_alignment = setting.stride;
  for (const Location& location : test.locations) gap = std::max<size_t>(gap, location.type.size());
  for (size_t i = 0; i < count; ++i) {
    const auto alignment = static_cast<size_t>(test.locations[i].alignment(cpu::line_bytes));
    const size_t size = round_up(test.locations[i].bytes(), gap);
    widest_alignment = std::max({widest_alignment, alignment, gap});
    layout.offsets[i] = static_cast<ptrdiff_t>(is_packed ? round_up(end, alignment) : i * region);
    // The gap keeps the address one past a location from being that of the next.
    end = is_packed ? layout.offsets[i] + size + gap : std::max(end, size);
  }
  if (setting.disturbances.has(Disturbance::busy_neighbour)) end += gap;
  if (setting.disturbances.meets(of_pages)) end = std::max<size_t>(end, 4096 + cpu::apart);
  layout.stride = std::max(round_up(end, widest_alignment), layout.stride);
  layout.capacity = std::min(max_batch, region / layout.stride);
  return layout;
}

int bytes_reset_at_once(const Location& location) {
  return location.bytes() % 8 == 0 && !location.may_hold_address ? 8 : std::min(8, location.type.size());
}

void reset(const litmus::Test& test, const Layout& layout, size_t index, size_t runs) {
  const Location& location = test.locations[index];
  char* const start = layout.start + layout.offsets[index];
  const int size = bytes_reset_at_once(location);
  with_size(size, [&]<typename Word>(Word) {
    for (int offset = 0; offset < location.bytes(); offset += size) {
      Value value = initial_value(test, {static_cast<int>(index), offset, size});
      // An address is that of the run's own location, and so moves along with the run.
      const auto target = location.may_hold_address ? litmus::address_in(value) : std::nullopt;
      if (target) value = reinterpret_cast<intptr_t>(layout.start) + layout.offsets[target->location] + target->offset;
      fill(start + offset, layout, runs, static_cast<Word>(value), static_cast<Word>(target ? layout.stride : 0));
    }
  });
}

uint64_t as_model_address(const litmus::Test& test, const Layout& layout, size_t run, uint64_t word) {
  for (size_t i = 0; i < test.locations.size(); ++i) {
    const auto offset =
        static_cast<int64_t>(word - reinterpret_cast<uintptr_t>(layout.instance(run) + layout.offsets[i]));
    const bool is_near = test.shows_offsets ? offset > -litmus::address_reach && offset < litmus::address_reach
                                            : offset >= 0 && offset < test.locations[i].bytes();
    if (is_near) return static_cast<uint64_t>(litmus::address_of(static_cast<int>(i)) + offset);
  }
  return word;
}

size_t state_width(const litmus::Test& test) {
  size_t width = 0;
  for (const litmus::Observable observable : test.observed) width += words_of(type_of(test, observable));
  return width;
}

litmus::State state_of(const litmus::Test& test, std::span<const uint64_t> words) {
  litmus::State state;
  for (const litmus::Observable observable : test.observed) {
    litmus::Type type = type_of(test, observable);
    type.is_bool = false;  // a bool that holds 2 is a fault, and must show as 2
    const __uint128_t upper = words_of(type) == 2 ? words[1] : 0;
    state.push_back(convert(static_cast<Value>(upper << 64U | words[0]), type));
    words = words.subspan(words_of(type));
  }
  return state;
}

}  // namespace weakspot::runner
