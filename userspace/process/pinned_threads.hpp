// SPDX-License-Identifier: GPL-2.0-only
//
// Pinned threads that start together, watched by the thread that made them.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <span>

#include "process/affinity.hpp"

namespace locklab {

// Called every `heartbeat_period` while something runs. Returning false stops it.
using heartbeat = std::function<bool()>;
inline constexpr std::chrono::milliseconds heartbeat_period{100};

struct pinned_job {
    // Runs once, when every thread is on its CPU and before any works.
    std::function<void()> start = [] {};
    std::function<void(std::uint32_t thread)> work;
    // Makes every work() return soon.
    std::function<void()> stop;
};

// Runs one thread on each entry of `cpus`. If any throws, stops the rest and rethrows.
// Returns for how long the process was seen to stand still meanwhile, as after a Ctrl-Z.
std::chrono::nanoseconds run_pinned(std::span<const std::uint32_t> cpus, const pinned_job &job,
                                    const heartbeat &beat);

} // namespace locklab
