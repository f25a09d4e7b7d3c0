// SPDX-License-Identifier: GPL-2.0-only
//
// Which CPUs a thread may run on.
#pragma once

#include <sched.h>

#include <array>
#include <cstdint>
#include <vector>

namespace locklab {

using cpu_list = std::vector<std::uint32_t>;

// The CPUs that are online and in this thread's affinity mask, and so in its cpuset.
cpu_list allowed_cpus();

// Those that it could move to: all of its cpuset that are online, the isolated ones too.
cpu_list cpuset_cpus();

// Adds some of those to this thread's affinity mask.
void allow_cpus(const cpu_list &cpus);

// Room for 8,192 CPUs, the most that Linux can be built for. One cpu_set_t has 1,024.
using cpu_mask = std::array<cpu_set_t, 8>;
cpu_mask mask_of(const cpu_list &cpus);

// Makes `cpus` this thread's affinity mask.
void run_only_on(const cpu_list &cpus);

// One CPU for each thread: those of `cpus` in turn.
cpu_list place_threads(const cpu_list &cpus, std::uint32_t threads);

} // namespace locklab
