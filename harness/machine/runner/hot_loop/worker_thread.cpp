#include "harness/machine/runner/hot_loop/worker_thread.h"

#include <algorithm>
#include <cstring>
#include <thread>
#include <utility>

#include "harness/litmus/state.h"

namespace weakspot::runner {
namespace {

/// Long enough for the other worker threads to hear when the first round starts.
constexpr uint64_t notice_ns = 600;
/// Whatever the setting, the loops of a batch are given up after this long.
constexpr uint64_t batch_loop_timeout_ns = 50'000'000;
constexpr size_t runs_counted_at_once = 128;

}  // namespace

WorkerThread::WorkerThread(SharedState& shared, size_t index, uint64_t seed)
    : codegen::BackEdge{[](codegen::BackEdge* self) {
        return static_cast<WorkerThread*>(self)->at_back_edge() ? 1 : 0;
      }},
      histogram(state_width(shared.test), max_distinct_states + max_batch),
      shared_(shared),
      batch_(shared.batch),
      index_(index),
      random_(seed),
      offsets_and_gaps_(shared.space.threads),
      disturber_(shared, index, ~seed),
      stall_lines_(256),
      columns_(columns_of(shared.test)),
      states_(runs_counted_at_once * columns_.size()) {
  test_threads_.reserve(shared.space.threads);
}

bool WorkerThread::run_batch() {
  Barrier& barrier = shared_.barrier;
  if (!std::exchange(is_timing_, true)) timer_.take();
  barrier.wait(index_);  // the batch is written, and the last one counted
  if (batch_.sleep.count() > 0) {
    std::this_thread::sleep_for(batch_.sleep);
    timer_.take();         // this time is not lost
    barrier.wait(index_);  // worker thread 0 may write the next batch
    return true;
  }
  if (batch_.bodies.empty()) {
    fibers_.clear();  // on the thread that they ran on
    return false;
  }
  take_test_threads();
  reset_locations();
  barrier.wait(index_);  // every location holds its initial value
  position_lines();
  if (batch_.setting.disturbances.meets(of_pages)) {
    barrier.wait(index_);  // no other worker thread is touching the pages
    disturber_.before_batch();
  }
  barrier.wait(index_);  // all are ready
  if (index_ == 0) shared_.batch.start = cpu::ticks() + shared_.calibration.ticks(notice_ns);
  const bool was_alone = barrier.wait_and_detect_preemption(index_);  // the start is written
  run_rounds();
  cpu::full_fence();     // orders a body's non-temporal stores before the barrier, whose release does not
  barrier.wait(index_);  // every body has finished, so locations and results are final
  count_states();
  time = timer_.take();
  if (was_alone) time.on_cpu = {};  // the clock may not know that a hypervisor took the other's CPU
  barrier.wait(index_);             // worker thread 0 may read the histograms, and write the next batch
  return true;
}

void WorkerThread::take_test_threads() {
  const Setting& setting = batch_.setting;
  test_threads_.clear();
  for (const size_t thread : std::span(setting.order).first(shared_.space.threads)) {
    const ThreadSetting& its = setting.threads[thread];
    if (its.worker_thread != index_) continue;
    ThreadOutput& output = shared_.outputs[thread];
    const auto [tight, gapped] = batch_.bodies[thread];
    const bool has_gaps = gapped != nullptr && its.has_gaps();
    if (has_gaps) {
      std::copy_n(batch_.layout.offsets.begin(), shared_.space.locations, offsets_and_gaps_[thread].begin());
      set_gaps(thread);
    }
    test_threads_.push_back(
        {thread, has_gaps ? gapped : tight, has_gaps ? offsets_and_gaps_[thread].data() : batch_.layout.offsets.data(),
         output.registers.data(), output.width, shared_.calibration.spins(its.delay_ns), its.stall, its.stalls});
    if (shared_.space.has_loops) std::fill_n(output.gave_up.begin(), batch_.runs, 0);
  }
  mispredicts_ = setting.disturbances.has(Disturbance::undone_speculation);
  jitter_ = shared_.calibration.spins(setting.jitter_ns);
  interleaves_ = shared_.space.has_loops && test_threads_.size() > 1;
  while (interleaves_ && fibers_.size() < test_threads_.size()) {
    fibers_.emplace_back([this] { run_body(test_threads_[current_], run_); });
  }
}

void WorkerThread::set_gaps(size_t thread) {
  const Setting& setting = batch_.setting;
  for (size_t gap = 0; gap < shared_.space.gaps[thread]; ++gap) {
    const uint32_t spins = shared_.calibration.spins(setting.threads[thread].gaps_ns[gap]);
    offsets_and_gaps_[thread][lang::first_gap + gap] =
        1 + ptrdiff_t{setting.scatters ? random_.below(uint64_t{2} * spins) : spins};
  }
}

void WorkerThread::reset_locations() {
  for (size_t location = 0; location < shared_.space.locations; ++location) {
    if (batch_.setting.locations[location].owner == index_) reset(shared_.test, batch_.layout, location, batch_.runs);
  }
}

void WorkerThread::position_lines() {
  const Layout& layout = batch_.layout;
  for (size_t location = 0; location < shared_.space.locations; ++location) {
    const auto [owner, residence] = batch_.setting.locations[location];
    if (residence != (owner == index_ ? Residence::memory : Residence::everywhere)) continue;
    const char* const first = layout.start + layout.offsets[location];
    const auto bytes = static_cast<size_t>(shared_.test.locations[location].bytes());
    for (size_t start = 0; start < batch_.runs * layout.stride; start += std::max(layout.stride, cpu::line_bytes)) {
      for (size_t at = start; at < start + bytes; at += cpu::line_bytes) {
        if (residence == Residence::memory) {
          cpu::flush(first + at);
        } else {
          static_cast<void>(*static_cast<const volatile char*>(first + at));
        }
      }
    }
  }
}

void WorkerThread::run_rounds() {
  const Setting& setting = batch_.setting;
  const uint64_t period = shared_.calibration.ticks(setting.period_ns);
  // The start was read on another CPU, whose counter may be far ahead, so the wait has a limit.
  uint64_t deadline = std::min(batch_.start, cpu::ticks() + shared_.calibration.ticks(2 * notice_ns));
  give_up_at_ = cpu::ticks() + shared_.calibration.ticks(batch_loop_timeout_ns);
  for (size_t first = 0; first < batch_.runs; first += setting.burst, deadline += period) {
    if (setting.shuffles) {
      std::swap(test_threads_.back(), test_threads_[random_.below(test_threads_.size())]);
      std::swap(test_threads_.front(), test_threads_[random_.below(test_threads_.size())]);
    }
    if (setting.scatters) {
      for (const TestThread& it : test_threads_) set_gaps(it.thread);
    }
    if (setting.period_ns == 0) {
      shared_.barrier.wait(index_);  // only for the timing: no two rounds share a location
    } else {
      while (cpu::ticks() < deadline) continue;
    }
    const size_t end = std::min<size_t>(first + setting.burst, batch_.runs);
    if (!setting.disturbances.empty()) disturber_.before_round(first, end);
    if (interleaves_) {
      run_interleaved(first, end);
    } else {
      run_in_sequence(first, end);
    }
  }
}

void WorkerThread::run_in_sequence(size_t first, size_t end) {
  for (current_ = 0; current_ < test_threads_.size(); ++current_) {
    // Orders one folded thread before the next. Without it the next could read the first one's stores out of the store
    // buffer, before other CPUs see them, and IRIW would show what the machine forbids.
    if (current_ > 0) cpu::full_fence();
    const TestThread thread = test_threads_[current_];
    wait_and_stall(thread);
    if (shared_.space.has_loops || mispredicts_) {
      for (run_ = first; run_ < end; ++run_) {
        turns_ = 0;
        run_body(thread, run_);
      }
    } else {
      // Keeps no state in memory: each store would take a place in the store buffer from the test.
      const size_t stride = batch_.layout.stride;
      const ptrdiff_t* const offsets = thread.offsets;
      uint64_t* results = thread.results + first * thread.width;
      for (char *at = batch_.layout.instance(first), *stop = batch_.layout.instance(end); at < stop;
           at += stride, results += thread.width) {
        thread.body(at, offsets, results, nullptr);
      }
    }
  }
}

/// Threads that may wait for each other alternate within each run, changing over at their back edges.
void WorkerThread::run_interleaved(size_t first, size_t end) {
  for (run_ = first; run_ < end; ++run_) {
    turns_ = 0;
    for (TestThread& thread : test_threads_) thread.is_done = false;
    wait_and_stall(test_threads_[0]);
    for (size_t left = test_threads_.size(); left > 0;) {
      for (current_ = 0; current_ < test_threads_.size(); ++current_) {
        if (test_threads_[current_].is_done) continue;
        cpu::clear_reservation();  // the thread before may have left one
        test_threads_[current_].is_done = fibers_[current_].resume();
        cpu::full_fence();  // orders this thread before the next, as in run_in_sequence
        left -= test_threads_[current_].is_done ? 1 : 0;
      }
    }
  }
}

void WorkerThread::wait_and_stall(const TestThread& thread) {
  if (thread.delay + jitter_ > 0) spin(thread.delay + random_.below(jitter_ + 1));
  const size_t first = next_stall_line_;
  next_stall_line_ += thread.stalls;
  for (size_t i = first; i < first + thread.stalls; ++i) {
    // These lines are the worker thread's own, and the fences only come before a body, so nothing here orders the test.
    Line& line = stall_lines_[i % 256];
    switch (thread.stall) {
      case Stall::flush:
        cpu::flush(&line);
        cpu::store_fence();
        break;
      case Stall::stream:
        cpu::stream(&line);
        cpu::store_fence();
        break;
      case Stall::miss:
        cpu::flush(&line);
        *static_cast<volatile uint64_t*>(&line.word) = i;
        break;
    }
  }
}

inline void WorkerThread::run_body(const TestThread& thread, size_t run) {
  if (mispredicts_) disturber_.mispredict();
  thread.body(batch_.layout.instance(run), thread.offsets, thread.results + run * thread.width, this);
}

bool WorkerThread::at_back_edge() {
  if (++turns_ >> batch_.setting.log2_max_turns != 0 || (turns_ % 16 == 0 && cpu::ticks() > give_up_at_)) {
    shared_.outputs[test_threads_[current_].thread].gave_up[run_] = 1;
    return true;
  }
  if (interleaves_) fibers_[current_].pause();
  return false;
}

std::vector<WorkerThread::Column> WorkerThread::columns_of(const litmus::Test& test) {
  std::vector<Column> columns;
  std::array<size_t, litmus::max_threads> results{};
  for (const litmus::Observable it : test.observed) {
    const litmus::Type type = type_of(test, it);
    for (int word = 0; word < words_of(type); ++word) {
      // The low bytes of a result come first, on the little-endian machines that weakspot runs on.
      const size_t offset =
          it.thread == litmus::Observable::memory ? it.element * type.size() + 8 * word : 8 * results[it.thread]++;
      columns.push_back({it, offset, type.size(), may_hold_address(test, it)});
    }
  }
  return columns;
}

void WorkerThread::count_states() {
  const size_t width = columns_.size();
  const size_t end = batch_.runs * (index_ + 1) / shared_.space.worker_threads;
  for (size_t first = batch_.runs * index_ / shared_.space.worker_threads; first < end; first += runs_counted_at_once) {
    const size_t count = std::min(runs_counted_at_once, end - first);
    for (size_t column = 0; column < width; ++column) gather(column, first, count);
    if (!shared_.space.has_loops) histogram.add_each(states_.data(), count);
    for (size_t i = 0; shared_.space.has_loops && i < count; ++i) {
      if (std::ranges::any_of(shared_.outputs, [&](const ThreadOutput& it) { return it.gave_up[first + i] != 0; })) {
        ++given_up;
      } else {
        histogram.add(states_.data() + i * width);
      }
    }
  }
}

/// Copies one column of `count` runs into `states_`.
void WorkerThread::gather(size_t index, size_t first, size_t count) {
  const Column& column = columns_[index];
  const Layout& layout = batch_.layout;
  const char* from = nullptr;
  size_t stride = layout.stride;
  if (column.observable.thread == litmus::Observable::memory) {
    from = layout.instance(first) + layout.offsets[column.observable.index] + column.offset;
  } else {
    const ThreadOutput& output = shared_.outputs[column.observable.thread];
    from = reinterpret_cast<const char*>(&output.registers[first * output.width]) + column.offset;
    stride = output.width * sizeof(uint64_t);
  }
  const size_t width = columns_.size();
  uint64_t* const to = &states_[index];
  with_size(column.bytes, [&](auto word) {
    for (size_t i = 0; i < count; ++i) {
      std::memcpy(&word, from + i * stride, sizeof word);
      to[i * width] = word;
    }
  });
  if (!column.may_hold_address) return;
  for (size_t i = 0; i < count; ++i) to[i * width] = as_model_address(shared_.test, layout, first + i, to[i * width]);
}

}  // namespace weakspot::runner
