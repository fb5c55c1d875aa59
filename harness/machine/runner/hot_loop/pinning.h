// Starts a thread on each of some CPUs, and keeps an eye on where they run.
#pragma once

#include <functional>
#include <thread>

#include "affinity/machine.h"

namespace weakspot::runner {

/// The calling thread is number 0, and is pinned to the first CPU. Each new thread calls `work` with its number, once
/// all are pinned and `prepare` has returned. `handles` gets all of them. If this throws, no thread is left.
std::vector<std::thread> start_pinned_threads(
    const affinity::Machine& machine, const affinity::CpuList& cpus, std::vector<pthread_t>& handles,
    const std::function<void(size_t)>& work, const std::function<void()>& prepare = [] {});

/// Throws if a thread has been moved.
void check_pins(const affinity::CpuList& cpus, const std::vector<pthread_t>& handles);

}  // namespace weakspot::runner
