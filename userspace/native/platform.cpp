// SPDX-License-Identifier: GPL-2.0-only
#include <sched.h>

#include <cstdlib>
#include <ctime>

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

u32 cpu_id()
{
    static constinit atomic<u32> threads;
    thread_local const u32 id = threads.fetch_add(1, relaxed);
    return id;
}

nanoseconds now()
{
    timespec time{};
    clock_gettime(CLOCK_MONOTONIC, &time);
    return milliseconds(static_cast<u64>(time.tv_sec) * 1000) +
           nanoseconds{static_cast<u64>(time.tv_nsec)};
}

void yield()
{
    sched_yield();
}

void *allocate(usize bytes)
{
    return std::calloc(1, bytes);
}

void deallocate(void *block)
{
    std::free(block);
}

} // namespace locklab::inline LOCKLAB_PLATFORM
