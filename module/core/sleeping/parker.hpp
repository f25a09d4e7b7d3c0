// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Puts one thread to sleep until another wakes it, like Solaris's setpark(),
// park() and unpark().
//
// Invariant: an unpark() that follows announce() is never lost, whether it comes
// before or after park(). One that comes before announce() does nothing. So a
// thread announces first, and only then lets a waker find it.
// Contexts: park() in a task that holds no spinlock; the others anywhere.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class parker {
public:
    // Whatever publishes this parker to the waker must release this store.
    void announce() { state_.store(announced, relaxed); }

    // Returns when unparked, or at the deadline. False if the watchdog fired.
    [[nodiscard]] bool park(nanoseconds deadline = never)
    {
        while (!unparked() && !has_passed(deadline)) {
            if (!sleep_while(state_, announced, deadline))
                return false;
        }
        return true;
    }

    // Acquires the release in unpark().
    bool unparked() const { return state_.load(acquire) == idle; }

    void unpark()
    {
        if (state_.exchange(idle, release) == announced)
            wake_one(state_);
    }

private:
    enum : u32 { idle, announced };

    atomic<u32> state_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
