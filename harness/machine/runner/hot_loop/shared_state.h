// What the worker threads of one copy of a test share.
#pragma once

#include <chrono>
#include <span>

#include "harness/machine/codegen/compiled_test.h"
#include "harness/machine/runner/hot_loop/arena.h"
#include "harness/machine/runner/hot_loop/barrier.h"
#include "harness/machine/runner/hot_loop/calibration.h"
#include "harness/machine/runner/hot_loop/stress_threads.h"

namespace weakspot::runner {

struct Batch {
  std::span<const codegen::Bodies> bodies;  ///< none tells the worker threads to stop
  Setting setting;
  Layout layout;
  size_t runs = 0;
  uint64_t start = 0;                ///< of the first round, in ticks
  std::chrono::nanoseconds sleep{};  ///< if there is any, the worker threads do that and nothing else
};

/// What one thread leaves behind for each run of a batch.
struct ThreadOutput {
  size_t width = 0;
  std::vector<uint64_t> registers;  ///< `width` for each run
  std::vector<uint8_t> gave_up;
};

/// Only `barrier` and `stress_threads` are atomic. Between two waits at it, each other member has one writer and no
/// other reader.
struct SharedState {
  const litmus::Test& test;
  SearchSpace space;
  Calibration calibration;
  Barrier barrier;
  std::vector<ThreadOutput> outputs;
  std::vector<pthread_t> os_threads;  ///< by worker thread
  StressThreads* stress_threads = nullptr;
  alignas(cpu::apart) Batch batch;
};

}  // namespace weakspot::runner
