// SPDX-License-Identifier: GPL-2.0-only
//
// The rest of a process: assertions, time and random numbers.
#include <fmt/core.h>

#include "checker/posix/library.hpp"

namespace locklab::model {

LOCKLAB_MODEL(void, __assert_fail, const char *expression, const char *file, unsigned line)
{
    caller().fail("assertion", fmt::format("{}:{}: `{}` is false", file, line, expression),
                  {file, line});
}

LOCKLAB_MODEL(void, abort, void)
{
    const caller self;
    const call_site site = self.source_line();
    self.fail("assertion", fmt::format("{}:{}: it aborts", site.file, site.line), site);
}

LOCKLAB_MODEL_AS(_ZSt9terminatev, abort);
LOCKLAB_MODEL_AS(_ZSt21__glibcxx_assert_failPKciS0_S0_, abort);

// What has no effect on any thread. Every schedule is explored, so a yield has none either.
LOCKLAB_MODEL(int, sched_yield, void)
{
    return 0;
}

LOCKLAB_MODEL_AS(thrd_yield, sched_yield);
LOCKLAB_MODEL_AS(pthread_yield, sched_yield);
LOCKLAB_MODEL_AS(cnd_init, sched_yield);
LOCKLAB_MODEL_AS(thrd_detach, sched_yield);
LOCKLAB_MODEL_AS(pthread_detach, sched_yield);
LOCKLAB_MODEL_AS(pthread_attr_destroy, sched_yield);
LOCKLAB_MODEL_AS(pthread_attr_setdetachstate, sched_yield);
LOCKLAB_MODEL_AS(pthread_setaffinity_np, sched_yield);
LOCKLAB_MODEL_AS(pthread_setname_np, sched_yield);
LOCKLAB_MODEL_AS(pthread_mutexattr_destroy, sched_yield);
LOCKLAB_MODEL_AS(pthread_cond_init, sched_yield);
LOCKLAB_MODEL_AS(pthread_barrier_destroy, sched_yield);
LOCKLAB_MODEL_AS(_ZNSt18condition_variableC1Ev, sched_yield);
LOCKLAB_MODEL_AS(_ZNSt6thread6_StateD2Ev, sched_yield);
LOCKLAB_MODEL_AS(_ZNSt13__future_base12_Result_baseD2Ev, sched_yield);
LOCKLAB_MODEL_AS(_ZNSt8ios_base4InitD1Ev, sched_yield);
LOCKLAB_MODEL_AS(_ZSt18uncaught_exceptionv, sched_yield);
LOCKLAB_MODEL_AS(_ZSt19uncaught_exceptionsv, sched_yield);
LOCKLAB_MODEL_AS(pthread_condattr_init, sched_yield);
LOCKLAB_MODEL_AS(pthread_condattr_setclock, sched_yield);
LOCKLAB_MODEL_AS(pthread_condattr_destroy, sched_yield);
LOCKLAB_MODEL_AS(pthread_key_delete, sched_yield);
LOCKLAB_MODEL_AS(srand, sched_yield);

// Output goes nowhere.
LOCKLAB_MODEL_AS(vprintf, sched_yield);
LOCKLAB_MODEL_AS(vfprintf, sched_yield);
LOCKLAB_MODEL_AS(fputc, sched_yield);
LOCKLAB_MODEL_AS(putc, sched_yield);
LOCKLAB_MODEL_AS(putchar, sched_yield);
LOCKLAB_MODEL_AS(fflush, sched_yield);
LOCKLAB_MODEL_AS(_ZNSt8ios_base4InitC1Ev, sched_yield);

LOCKLAB_MODEL(int, clock_gettime, clockid_t /*clock*/, timespec *time)
{
    constexpr u64 second = 1'000'000'000;
    const u64 count = now().count;
    set(time, {static_cast<time_t>(count / second), static_cast<long>(count % second)});
    return 0;
}

LOCKLAB_MODEL(int, gettimeofday, timeval *time)
{
    const u64 count = now().count / 1000;
    set(time, {static_cast<time_t>(count / 1'000'000), static_cast<long>(count % 1'000'000)});
    return 0;
}

LOCKLAB_MODEL(time_t, time, time_t *copy)
{
    const auto seconds = static_cast<time_t>(now().count / 1'000'000'000);
    if (copy != nullptr)
        set(copy, seconds);
    return seconds;
}

// std::chrono::steady_clock::now(), and system_clock's.
LOCKLAB_MODEL(u64, _ZNSt6chrono3_V212steady_clock3nowEv, void)
{
    return now().count;
}

LOCKLAB_MODEL_AS(_ZNSt6chrono3_V212system_clock3nowEv, _ZNSt6chrono3_V212steady_clock3nowEv);

// A sleep moves the thread's own clock, and orders nothing.
LOCKLAB_MODEL(int, usleep, unsigned count)
{
    const caller self;
    self.pass_time_until(self.clock() + microseconds(count));
    return 0;
}

LOCKLAB_MODEL(int, sleep, unsigned seconds)
{
    return locklab_model_usleep(1'000'000 * min(seconds, 1000U));
}

LOCKLAB_MODEL(int, nanosleep, const timespec *length)
{
    return locklab_model_usleep(
        static_cast<unsigned>(min<u64>(time_of(length).count / 1000 + 1, ~0U)));
}

LOCKLAB_MODEL_AS(thrd_sleep, nanosleep);

LOCKLAB_MODEL(int, rand, void)
{
    return static_cast<int>(caller().random_number() >> 33);
}

LOCKLAB_MODEL_AS(random, rand);

} // namespace locklab::model
