// The knobs of a batch of runs, and the random changes that the search makes to them.
#pragma once

#include <array>

#include "harness/litmus/lang/gaps.h"
#include "harness/machine/runner/tuning/disturbance.h"
#include "harness/machine/runner/tuning/random.h"

namespace weakspot::runner {

/// What a thread does just before its runs, to keep their stores waiting while their loads go ahead.
enum class Stall : uint8_t {
  flush,   ///< flushes a line, then a store fence
  stream,  ///< stores past the cache, then a store fence
  miss,    ///< flushes a line, then stores to it
};

struct ThreadSetting {
  uint8_t worker_thread = 0;
  Stall stall = Stall::flush;
  uint16_t stalls = 0;    ///< how many in a row
  uint16_t delay_ns = 0;  ///< from the start of the round
  /// After each access and fence. If all are 0, the thread runs in its tight form.
  std::array<uint16_t, lang::max_gaps> gaps_ns{};
  bool operator==(const ThreadSetting&) const = default;

  [[nodiscard]] bool has_gaps() const { return gaps_ns != decltype(gaps_ns){}; }
};

/// Where a location's cache lines are when the batch starts.
enum class Residence : uint8_t { owner, everywhere, memory };

struct LocationSetting {
  uint8_t owner = 0;  ///< the worker thread that resets it
  Residence residence = Residence::owner;
  bool operator==(const LocationSetting&) const = default;
};

/// A batch is a number of rounds. In a round the worker threads, one for each CPU, synchronize, and then each test
/// thread does `burst` runs in a row, every run on locations of its own.
struct Setting {
  uint16_t rounds = 1;
  uint16_t burst = 1;
  uint16_t period_ns = 0;  ///< worker threads line up by the counter at this interval, or at a barrier if it is 0
  uint16_t jitter_ns = 0;  ///< up to this much is added to each delay, anew in each round
  bool scatters = false;   ///< each gap is from 0 to twice its length, anew in each round

  Disturbances disturbances;
  uint8_t disturber = 0;  ///< the worker thread that causes them

  uint16_t stride = 8;     ///< bytes from a location to its twin in the next run
  bool is_packed = false;  ///< a run's locations are neighbours, and so share a cache line

  bool shuffles = false;        ///< test threads that share a worker thread run in a new order in each round
  uint8_t log2_max_turns = 10;  ///< a loop is given up after about 2 to this power turns

  std::array<uint8_t, litmus::max_threads> order{};  ///< of the threads that share a worker thread
  std::array<ThreadSetting, litmus::max_threads> threads{};
  std::array<LocationSetting, litmus::max_locations> locations{};
  bool operator==(const Setting&) const = default;

  [[nodiscard]] bool has_gaps() const;
  /// Whether it runs the test just as it is written, and leaves it alone.
  [[nodiscard]] bool is_plain() const { return disturbances.empty() && !has_gaps(); }
};

constexpr size_t max_batch = 4096;  ///< runs

/// What the choice of a setting depends on.
struct SearchSpace {
  size_t threads = 1;
  size_t worker_threads = 1;
  size_t locations = 0;
  bool has_loops = false;
  std::array<uint8_t, litmus::max_threads> gaps{};  ///< how many each thread has
  uint32_t percent_with_gaps = 0;                   ///< of fresh settings; with 0, no setting gets any
  Disturbances disturbances;                        ///< those that are possible

  [[nodiscard]] bool is_folded() const { return worker_threads < threads; }
};

/// It has no disturbances, since those depend on the machine.
SearchSpace space_of(const litmus::Test& test, size_t worker_threads);

/// Whether each thread and worker thread that `setting` names exists.
bool is_within(const Setting& setting, const SearchSpace& space);

Setting random_setting(const SearchSpace& space, Random& random);
/// `setting` with these disturbances and no other, and with rounds that give them time to act.
Setting disturbed(Setting setting, Disturbances disturbances, const SearchSpace& space, Random& random);
/// `setting` with a knob or a few adjusted.
Setting neighbour(Setting setting, const SearchSpace& space, Random& random);

}  // namespace weakspot::runner
