// SPDX-License-Identifier: GPL-2.0-only
//
// Takes a CPU offline for a while.
#pragma once

#include <chrono>
#include <future>

#include "process/pinned_threads.hpp"

namespace locklab {

// Those but the first that this process may take offline. Throws a machine error if none.
cpu_list removable_cpus(const cpu_list &cpus);

// The CPU is back when the future is ready, which its destructor waits for.
// It is false if the kernel would not let the CPU go.
std::future<bool> unplug(std::uint32_t cpu, std::chrono::nanoseconds after,
                         std::chrono::nanoseconds length);

} // namespace locklab
