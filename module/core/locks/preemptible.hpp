// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A spinlock whose holder can lose its CPU. It is correct, but each time that
// happens the waiters spin away their time slices for nothing.
//
// It counts the acquisitions that had to wait. On one CPU, that is the number
// of times that a holder was preempted.
// Contexts: task.
#pragma once

#include "locklab/monitor.hpp"
#include "locks/preempt_off.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class counting_lock {
public:
    [[nodiscard]] bool lock()
    {
        return try_first() || spin_until([&] { return take(); });
    }
    [[nodiscard]] bool try_lock() { return take(); }
    void unlock() { word_.store(0, release); }
    void tell() const { current_monitor().note("found_held", found_held_.load(relaxed)); }

protected:
    bool take() { return word_.exchange(1, acquire) == 0; }

    bool try_first()
    {
        if (take())
            return true;
        found_held_.fetch_add(1, relaxed);
        return false;
    }

private:
    atomic<u32> word_;
    atomic<u64> found_held_;
};

// A kernel that preempts only when asked is asked, with cond_resched(), at the places
// where any other could do it unasked.
class preemptible_lock : public counting_lock {
public:
    static constexpr bool sleeps = true;

    [[nodiscard]] bool lock()
    {
        return try_first() || spin_preemptibly_until([&] { return take(); });
    }
};

using unpreemptible_lock = preempt_off<counting_lock>;

} // namespace locklab::inline LOCKLAB_PLATFORM
