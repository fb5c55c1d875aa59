#include "harness/machine/runner/hot_loop/batch_runner.h"

#include <cstring>
#include <utility>

#include "harness/machine/runner/hot_loop/pinning.h"

namespace weakspot::runner {

BatchRunner::BatchRunner(const litmus::Test& test, const affinity::Machine& machine, affinity::CpuList cpus,
                         uint64_t seed, const affinity::CpuList& spare_cpus)
    : shared_{test, space_of(test, cpus.size()), {}, Barrier(cpus.size()), {}, {}, &stress_threads_, {}},
      cpus_(std::move(cpus)),
      stress_threads_(machine, spare_cpus) {
  shared_.space.disturbances = prepare_disturbances(cpus_.size(), !spare_cpus.empty(), small_pages_);
  for (size_t thread = 0; thread < test.threads.size(); ++thread) {
    const size_t width = litmus::result_words(test, thread).size();
    shared_.outputs.push_back({width, std::vector<uint64_t>(width * max_batch), std::vector<uint8_t>(max_batch)});
  }
  Random seeds(seed);
  for (size_t worker_thread = 0; worker_thread < cpus_.size(); ++worker_thread) {
    worker_threads_.emplace_back(shared_, worker_thread, seeds.next());
  }

  const auto work = [this](size_t number) {
    while (worker_threads_[number].run_batch()) continue;
  };
  os_threads_ = start_pinned_threads(machine, cpus_, shared_.os_threads, work, [&] {
    is_memory_bound_ = machine.bind_memory(arena_.start(), Arena::bytes, cpus_[0]);
    std::memset(arena_.start(), 0, Arena::bytes);
    shared_.calibration = Calibration::measure();
  });
}

BatchRunner::~BatchRunner() {
  shared_.batch.bodies = {};
  worker_threads_[0].run_batch();
  for (std::thread& thread : os_threads_) thread.join();
}

uint64_t BatchRunner::run(std::span<const codegen::Bodies> bodies, const Setting& setting, uint64_t limit,
                          Histogram& states) {
  Batch& batch = shared_.batch;
  batch.bodies = bodies;
  // Most batches repeat the last setting, and the other CPUs then keep it in their caches.
  if (batch.setting != setting) batch.setting = setting;
  const Disturbances disturbances = setting.disturbances;
  batch.layout = lay_out(shared_.test, setting, disturbances.meets(of_pages) ? small_pages_ : arena_);
  batch.runs = std::min<uint64_t>({limit, batch.layout.capacity, uint64_t{setting.rounds} * setting.burst});
  if (disturbances.has(Disturbance::stress_threads)) stress_threads_.start();
  worker_threads_[0].run_batch();
  if (disturbances.has(Disturbance::stress_threads)) stress_threads_.stop();
  uint64_t given_up = 0;
  times_.clear();
  for (WorkerThread& worker_thread : worker_threads_) {
    times_.push_back(worker_thread.time);
    worker_thread.histogram.drain([&](Histogram::Row state, uint64_t count) { states.add(state.data(), count); });
    given_up += std::exchange(worker_thread.given_up, 0);
  }
  concurrency_ += concurrency_of(times_);
  return given_up;
}

void BatchRunner::sleep(std::chrono::nanoseconds time) {
  shared_.batch.sleep = time;
  worker_threads_[0].run_batch();
  shared_.batch.sleep = {};
}

void BatchRunner::check_pins() const { runner::check_pins(cpus_, shared_.os_threads); }

}  // namespace weakspot::runner
