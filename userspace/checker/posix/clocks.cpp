// SPDX-License-Identifier: GPL-2.0-only
//
// Clocks and sleeps. Each clock is the task's own, from another origin. A sleep moves all but those
// of CPU time, and orders nothing.
#include <sys/time.h>

#include "checker/posix/library.hpp"

namespace locklab::model {
namespace {

using wide_count = __int128;

constexpr s64 second = 1'000'000'000;
constexpr s64 year = 365L * 24 * 60 * 60 * second;

// Negative if there is no such clock.
s64 origin_of(clockid_t clock)
{
    switch (clock) {
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_COARSE:
    case CLOCK_TAI:
        return 1'800'000'000 * second;
    case CLOCK_MONOTONIC:
    case CLOCK_MONOTONIC_COARSE:
    case CLOCK_MONOTONIC_RAW:
    case CLOCK_BOOTTIME:
        return 100'000 * second;
    case CLOCK_PROCESS_CPUTIME_ID:
    case CLOCK_THREAD_CPUTIME_ID:
        return 0;
    default:
        return -1;
    }
}

s64 reading_of(clockid_t clock)
{
    return origin_of(clock) + static_cast<s64>(caller().read_clock(origin_of(clock) != 0).count);
}

wide_count count_of(const timespec *time)
{
    const timespec it = get(time);
    return wide_count{it.tv_sec} * second + it.tv_nsec;
}

nanoseconds as_deadline(wide_count count)
{
    return count > wide_count{caller().clock().count} + year
               ? never
               : nanoseconds{static_cast<u64>(max<wide_count>(count, 0))};
}

int sleep_until(nanoseconds deadline)
{
    const caller self;
    if (deadline == never)
        self.block_until([] { return false; });
    self.pass_time_until(deadline);
    return 0;
}

} // namespace

bool is_valid(const timespec *time)
{
    return time == nullptr || (time->tv_nsec >= 0 && time->tv_nsec < second);
}

bool is_clock_for_waits(clockid_t clock)
{
    return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC;
}

nanoseconds deadline_at(clockid_t clock, const timespec *time)
{
    return time != nullptr ? as_deadline(count_of(time) - origin_of(clock)) : never;
}

nanoseconds deadline_after(const timespec *length)
{
    return length != nullptr ? as_deadline(count_of(length) + caller().clock().count) : never;
}

LOCKLAB_MODEL(int, clock_gettime, clockid_t clock, timespec *time)
{
    if (origin_of(clock) < 0)
        return fail_with(EINVAL);
    const s64 count = reading_of(clock);
    set(time, {count / second, count % second});
    return 0;
}

LOCKLAB_MODEL(int, clock_getres, clockid_t clock, timespec *step)
{
    if (origin_of(clock) >= 0 && step != nullptr)
        set(step, {0, 1});
    return as_errno(origin_of(clock) < 0 ? EINVAL : 0);
}

LOCKLAB_MODEL(int, timespec_get, timespec *time, int base)
{
    return base == TIME_UTC ? locklab_model_clock_gettime(CLOCK_REALTIME, time) + base : 0;
}

LOCKLAB_MODEL(int, gettimeofday, timeval *time)
{
    const s64 count = reading_of(CLOCK_REALTIME);
    set(time, {count / second, count % second / 1000});
    return 0;
}

LOCKLAB_MODEL(time_t, time, time_t *copy)
{
    const time_t seconds = reading_of(CLOCK_REALTIME) / second;
    if (copy != nullptr)
        set(copy, seconds);
    return seconds;
}

LOCKLAB_MODEL(clock_t, clock, void)
{
    return reading_of(CLOCK_PROCESS_CPUTIME_ID) / (second / CLOCKS_PER_SEC);
}

LOCKLAB_MODEL(s64, _ZNSt6chrono3_V212steady_clock3nowEv, void)
{
    return reading_of(CLOCK_MONOTONIC);
}

LOCKLAB_MODEL(s64, _ZNSt6chrono3_V212system_clock3nowEv, void)
{
    return reading_of(CLOCK_REALTIME);
}

LOCKLAB_MODEL(int, clock_nanosleep, clockid_t clock, int flags, const timespec *time)
{
    if (clock == CLOCK_PROCESS_CPUTIME_ID)
        unmodelled("a sleep on a clock of CPU time");
    if (clock == CLOCK_MONOTONIC_RAW || clock == CLOCK_MONOTONIC_COARSE ||
        clock == CLOCK_REALTIME_COARSE)
        return ENOTSUP;
    if (origin_of(clock) <= 0 || !is_valid(time) || time->tv_sec < 0)
        return EINVAL;
    return sleep_until((flags & TIMER_ABSTIME) != 0 ? deadline_at(clock, time)
                                                    : deadline_after(time));
}

LOCKLAB_MODEL(int, nanosleep, const timespec *length)
{
    return as_errno(locklab_model_clock_nanosleep(CLOCK_MONOTONIC, 0, length));
}

LOCKLAB_MODEL(int, thrd_sleep, const timespec *length)
{
    return locklab_model_clock_nanosleep(CLOCK_MONOTONIC, 0, length) == 0 ? 0 : -2;
}

LOCKLAB_MODEL(int, usleep, unsigned count)
{
    return sleep_until(caller().clock() + microseconds(count));
}

LOCKLAB_MODEL(int, sleep, unsigned seconds)
{
    return sleep_until(as_deadline(wide_count{seconds} * second + caller().clock().count));
}

// Every schedule is explored, so it has no effect.
LOCKLAB_MODEL(int, sched_yield, void)
{
    return 0;
}

LOCKLAB_MODEL_AS(thrd_yield, sched_yield);

} // namespace locklab::model
