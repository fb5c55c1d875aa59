#include "harness/machine/runner/process/schedule.h"

#include <algorithm>

namespace weakspot::runner {
namespace {

/// A worker takes a millisecond or two to get ready, so a shorter wave would be mostly that.
constexpr std::chrono::milliseconds shortest_wave{10};

uint64_t share_rounded_up(uint64_t runs, size_t parts) { return runs / parts + (runs % parts > 0 ? 1 : 0); }

}  // namespace

Schedule::Schedule(std::span<const affinity::Wave> waves, SliceLimit limit, Random& random) : limit_(limit) {
  for (const affinity::Wave& wave : waves) {
    if (kinds_.empty() || kinds_.back()[0]->front().kind != wave.front().kind) kinds_.emplace_back();
    kinds_.back().push_back(&wave);
  }
  for (auto& kind : kinds_) std::rotate(kind.begin(), kind.begin() + random.below(kind.size()), kind.end());
}

std::optional<Schedule::ScheduledWave> Schedule::next(Clock::duration elapsed) {
  if (waves_.empty() || elapsed >= end_ || runs_ == 0) {
    const bool is_late = limit_.is_strict && kinds_begun_ > 0 && elapsed >= limit_.time;
    if (kinds_begun_ == kinds_.size() || limit_.runs == 0 || is_late) return std::nullopt;
    begin_kind(elapsed);
  }
  const affinity::Wave* wave = waves_[0];
  const Clock::duration shortest =
      std::max<Clock::duration>(shortest_wave, start_of_copy_ * std::ssize(*wave) * start_one_in);
  const auto count = std::clamp<Clock::rep>((end_ - elapsed) / shortest, 1, std::ssize(waves_));
  const ScheduledWave slot{wave, (end_ - elapsed) / count, share_rounded_up(runs_, count)};
  waves_ = waves_.subspan(count == 1 ? waves_.size() : 1);
  runs_ -= slot.runs;
  return slot;
}

void Schedule::begin_kind(Clock::duration elapsed) {
  const auto left = static_cast<Clock::rep>(kinds_.size() - kinds_begun_);
  waves_ = kinds_[kinds_begun_++];
  end_ = elapsed + std::clamp((limit_.time - elapsed) / left, Clock::duration(), limit_.time / std::ssize(kinds_));
  runs_ = share_rounded_up(limit_.runs, left);
  limit_.runs -= runs_;
}

void Schedule::note_start(Clock::duration time, size_t copies) {
  start_of_copy_ = time / static_cast<Clock::rep>(copies);
}

}  // namespace weakspot::runner
