// SPDX-License-Identifier: GPL-2.0-only
//
// What the calling thread uses while it does something.
#pragma once

#include <sys/resource.h>

#include <ctime>

#include "locklab.h"

namespace locklab {

// Runs `work`, and puts its CPU time and context switches in `used`.
template <class Work>
void measure_usage(locklab_thread_result &used, Work work)
{
    const auto read = [] {
        timespec time{};
        rusage counts{};
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
        getrusage(RUSAGE_THREAD, &counts);
        return locklab_thread_result{
            .cpu_ns = static_cast<__u64>(time.tv_sec * 1'000'000'000 + time.tv_nsec),
            .context_switches = static_cast<__u64>(counts.ru_nvcsw + counts.ru_nivcsw)};
    };
    const locklab_thread_result before = read();
    work();
    const locklab_thread_result after = read();
    used.cpu_ns = after.cpu_ns - before.cpu_ns;
    used.context_switches = after.context_switches - before.context_switches;
}

} // namespace locklab
