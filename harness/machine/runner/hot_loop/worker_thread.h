// One CPU's part in a batch. This is the hot loop: unless they are disturbed, its rounds have no allocation, no lock
// and no system call.
#pragma once

#include <deque>

#include "harness/machine/runner/hot_loop/concurrency.h"
#include "harness/machine/runner/hot_loop/disturber.h"
#include "harness/machine/runner/hot_loop/fiber.h"
#include "harness/machine/runner/hot_loop/histogram.h"
#include "harness/machine/runner/hot_loop/shared_state.h"

namespace weakspot::runner {

class alignas(cpu::apart) WorkerThread : private codegen::BackEdge {
 public:
  WorkerThread(SharedState& shared, size_t index, uint64_t seed);

  /// All worker threads call this together, once worker thread 0 has written the batch. Returns false if that says to
  /// stop.
  bool run_batch();

  /// This worker thread's share of the states.
  Histogram histogram;
  uint64_t given_up = 0;
  BatchTime time;  ///< of the last batch

 private:
  /// A test thread as this batch runs it here.
  struct TestThread {
    size_t thread;
    codegen::Body body;
    const ptrdiff_t* offsets;
    uint64_t* results;
    size_t width;
    uint32_t delay;  ///< in spins
    Stall stall;
    uint32_t stalls;
    bool is_done;
  };

  /// One word of a state.
  struct Column {
    litmus::Observable observable;
    size_t offset = 0;  ///< in its location, or in its thread's results
    int bytes = 0;      ///< of the whole value
    bool may_hold_address = false;
  };

  static std::vector<Column> columns_of(const litmus::Test& test);
  void take_test_threads();
  void reset_locations();
  void position_lines();
  void run_rounds();
  void run_in_sequence(size_t first, size_t end);
  void run_interleaved(size_t first, size_t end);
  void set_gaps(size_t thread);
  void wait_and_stall(const TestThread& thread);
  void run_body(const TestThread& thread, size_t run);
  bool at_back_edge();
  void count_states();
  void gather(size_t index, size_t first, size_t count);

  SharedState& shared_;
  const Batch& batch_;
  size_t index_;
  Random random_;
  std::vector<TestThread> test_threads_;
  uint32_t jitter_ = 0;  ///< in spins
  /// By test thread: the argument of its gapped form.
  std::vector<std::array<ptrdiff_t, lang::first_gap + lang::max_gaps>> offsets_and_gaps_;
  Disturber disturber_;
  bool mispredicts_ = false;
  BatchTimer timer_;
  bool is_timing_ = false;

  struct alignas(cpu::apart) Line {
    uint64_t word;
  };
  std::vector<Line> stall_lines_;
  size_t next_stall_line_ = 0;

  // For tests with loops:
  std::deque<Fiber> fibers_;  ///< one for each of `test_threads_`
  bool interleaves_ = false;
  size_t current_ = 0;
  size_t run_ = 0;
  uint64_t turns_ = 0;
  uint64_t give_up_at_ = 0;  ///< in ticks

  std::vector<Column> columns_;
  std::vector<uint64_t> states_;  ///< of a few runs, while they are counted
};

}  // namespace weakspot::runner
