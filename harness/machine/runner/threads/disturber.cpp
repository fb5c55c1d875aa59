#include "harness/machine/runner/threads/disturber.h"

namespace weakspot::runner {

void Disturber::before_batch(size_t worker_thread) const {
  if (setting_.disturber == worker_thread) disturb_pages(setting_.disturbances, shared_.batch.layout.start);
}

void Disturber::before_round(size_t worker_thread, size_t first, size_t end) {
  if (setting_.disturber != worker_thread) return;
  interrupter_.interrupt(setting_.disturbances, threads_.handles());
  touch_lines(first, end);
}

/// The other worker threads have started on these runs by now.
void Disturber::touch_lines(size_t first, size_t end) {
  const ArenaLayout& layout = shared_.batch.layout;
  const PlainTest& test = *shared_.test;
  const Disturbances disturbances = setting_.disturbances;
  for (size_t i = 0; i < std::min<size_t>(8, (end - first) * test.location_count); ++i) {
    const size_t location = random_.below(test.location_count);
    char* const start = instance_of(&layout, first + random_.below(end - first)) + layout.offsets[location];
    if (disturbances.has(Disturbance::evictions)) cpu_flush(shared_.calibration.cpu_options, start);
    if (disturbances.has(Disturbance::stress_threads)) stress_threads_.aim_at(i, start);
    // lay_out leaves this byte free.
    if (disturbances.has(Disturbance::busy_neighbour)) {
      *static_cast<volatile char*>(start + test.locations[location].bytes) = 1;
    }
  }
}

}  // namespace weakspot::runner
