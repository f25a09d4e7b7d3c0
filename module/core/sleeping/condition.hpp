// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A condition variable with Mesa semantics (Lampson and Redell, 1980): a signal
// is a hint, and the woken thread must test its condition again.
//
// Invariant: a waiter is in the list before it releases the mutex, so it cannot
// miss a signal for a change that was made under that mutex.
// Progress: waiters are woken in order, and never without a signal or time-out.
// Contexts: wait in a task; signal and broadcast anywhere.
#pragma once

#include "sleeping/wait_list.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class condition {
public:
    using waiter = wait_list::waiter;

    // Releases `held`, sleeps, and takes it again. False if the watchdog fired.
    template <class Mutex>
    [[nodiscard]] bool wait(waiter &self, guard<Mutex> &held)
    {
        return wait_until(self, held, never) != wake_reason::gave_up;
    }

    template <class Mutex>
    [[nodiscard]] wake_reason wait_until(waiter &self, guard<Mutex> &held, nanoseconds deadline)
    {
        if (const auto guarded = waiters_.hold_guard(self)) {
            self.announce();
            waiters_.push(self);
        } else {
            return wake_reason::gave_up;
        }
        held.unlock();
        const wake_reason reason = waiters_.sleep(self, deadline);
        return reason != wake_reason::gave_up && held.relock() ? reason : wake_reason::gave_up;
    }

    void signal(waiter &self)
    {
        waiter *first = nullptr;
        if (const auto guarded = waiters_.hold_guard(self))
            first = waiters_.pop();
        if (first != nullptr)
            first->unpark();
    }

    void broadcast(waiter &self)
    {
        waiter *next = nullptr;
        if (const auto guarded = waiters_.hold_guard(self))
            next = waiters_.pop_all();
        // Read the link first: a woken thread may wait again at once.
        while (next != nullptr)
            exchange(next, next->next.load())->unpark();
    }

private:
    wait_list waiters_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
