// SPDX-License-Identifier: GPL-2.0-only
//
// The futex system call, and what std::future makes of it.
#include <linux/futex.h>
#include <sys/syscall.h>

#include <cerrno>

#include "checker/posix/library.hpp"

namespace locklab::model {
namespace {

// Returns 0 or an error. The kernel has a full barrier before it reads the word.
int wait_on(const void *address, u32 value, nanoseconds deadline)
{
    const caller self;
    perform({.what = verb::fence, .target = {.shape = form::hidden}, .order = seq_cst});
    if (!sleep(hidden_word(address), value, deadline, self.here()))
        return EAGAIN;
    return self.clock() >= deadline ? ETIMEDOUT : 0;
}

} // namespace

LOCKLAB_MODEL(long, syscall, long number, void *address, int command, u32 value,
              const timespec *time)
{
    const caller self;
    if (number == SYS_gettid)
        return cpu_id() + 1;
    const int plain = command & FUTEX_CMD_MASK;
    if (number == SYS_futex && (plain == FUTEX_WAKE || plain == FUTEX_WAKE_BITSET))
        return wake(hidden_word(address), max(value, 1U), self.here());
    if (number != SYS_futex || (plain != FUTEX_WAIT && plain != FUTEX_WAIT_BITSET))
        unmodelled(number == SYS_futex ? "a futex command other than wait and wake"
                                       : "a system call other than futex");

    const nanoseconds limit = time_of(time);
    const int error = wait_on(address, value,
                              limit != never && plain == FUTEX_WAIT ? self.clock() + limit : limit);
    return error != 0 ? fail_with(error) : 0;
}

// __atomic_futex_unsigned_base::_M_futex_notify_all(), _M_futex_wait_until() and its steady twin.
LOCKLAB_MODEL(void, _ZNSt28__atomic_futex_unsigned_base19_M_futex_notify_allEPj, void *address)
{
    wake(hidden_word(address), most_threads, caller().here());
}

LOCKLAB_MODEL(
    bool,
    _ZNSt28__atomic_futex_unsigned_base19_M_futex_wait_untilEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE,
    void * /*self*/, void *address, u32 value, bool is_timed, u64 seconds, u64 rest)
{
    return wait_on(address, value,
                   is_timed ? milliseconds(1000 * seconds) + nanoseconds{rest} : never) !=
           ETIMEDOUT;
}

LOCKLAB_MODEL_AS(
    _ZNSt28__atomic_futex_unsigned_base26_M_futex_wait_until_steadyEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE,
    _ZNSt28__atomic_futex_unsigned_base19_M_futex_wait_untilEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE);

// __future_base::_Result_base(): it has a table of virtual functions, and then no exception.
LOCKLAB_MODEL(void, _ZNSt13__future_base12_Result_baseC2Ev, void **words)
{
    set<void *>(&words[1], nullptr);
}

} // namespace locklab::model
