#include "harness/machine/runner/hot_loop/disturber.h"

namespace weakspot::runner {

bool Disturber::causes(Disturbance disturbance) const {
  const Setting& setting = shared_.batch.setting;
  return setting.disturber == index_ && setting.disturbances.has(disturbance);
}

void Disturber::before_batch() const {
  const Batch& batch = shared_.batch;
  if (batch.setting.disturber == index_) disturb_pages(batch.setting.disturbances, batch.layout.start);
}

void Disturber::before_round(size_t first, size_t end) {
  if (shared_.batch.setting.disturber != index_) return;
  interrupter_.interrupt(shared_.batch.setting.disturbances, shared_.os_threads);
  touch_lines(first, end);
}

/// The other worker threads have started on these runs by now.
void Disturber::touch_lines(size_t first, size_t end) {
  const Layout& layout = shared_.batch.layout;
  const size_t locations = shared_.space.locations;
  for (size_t i = 0; i < std::min<size_t>(8, (end - first) * locations); ++i) {
    const size_t location = random_.below(locations);
    char* const start = layout.instance(first + random_.below(end - first)) + layout.offsets[location];
    if (causes(Disturbance::evictions)) cpu::flush(start);
    if (causes(Disturbance::stress_threads)) shared_.stress_threads->aim_at(i, start);
    // lay_out leaves this byte free.
    if (causes(Disturbance::busy_neighbour)) {
      *static_cast<volatile char*>(start + shared_.test.locations[location].bytes()) = 1;
    }
  }
}

/// The branch waits for a load that misses the cache, and goes either way at random. Meanwhile the CPU runs ahead.
void Disturber::mispredict() {
  volatile uint64_t& coin = coin_;
  do {
    coin = random_.below(2);
    cpu::flush(&coin_);
    cpu::full_fence();  // orders only this thread's own coin, and comes before the body
  } while (coin != 0);
}

}  // namespace weakspot::runner
