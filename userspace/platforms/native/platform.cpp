// SPDX-License-Identifier: GPL-2.0-only
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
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

bool futex_wait(const atomic<u32> &word, u32 value, nanoseconds timeout)
{
    constexpr u64 second = 1'000'000'000;
    const timespec limit{static_cast<time_t>(timeout.count / second),
                         static_cast<long>(timeout.count % second)};
    return syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, value, &limit) == 0 || errno != ETIMEDOUT;
}

void wake_one(const atomic<u32> &word)
{
    syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1);
}

void wake_all(const atomic<u32> &word)
{
    syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, INT_MAX);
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
