// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The three-state futex mutex of Drepper's "Futexes Are Tricky": sleep only if the
// word still has the value that was seen, and wake only if someone may be asleep.
//
// Invariant: while anyone sleeps, the word is `contended`, or a woken waiter is
// about to make it so. Without contention neither call enters the scheduler.
// Progress: some waiter gets it; any one may starve.
// Contexts: task.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class futex_mutex {
public:
    static constexpr bool sleeps = true;

    [[nodiscard]] bool lock() { return try_lock_until(never); }
    [[nodiscard]] bool try_lock_until(nanoseconds deadline)
    {
        return try_lock() || sleep_for_it(deadline);
    }

    // This and sleep_for_it() acquire the release in unlock().
    [[nodiscard]] bool try_lock()
    {
        u32 expected = vacant;
        return word_.compare_exchange_strong(expected, held, acquire);
    }

    void unlock()
    {
        if (word_.exchange(vacant, release) == contended)
            wake_one(word_);
    }

protected:
    bool looks_vacant() const { return word_.load(relaxed) == vacant; }

    // Others may be asleep too, so take it as `contended`. One that is woken too late has marked
    // the word again before it leaves, so the wake-up is not lost.
    bool sleep_for_it(nanoseconds deadline = never)
    {
        while (word_.exchange(contended, acquire) != vacant) {
            if (has_passed(deadline) || !sleep_while(word_, contended, deadline))
                return false;
        }
        return true;
    }

private:
    enum : u32 { vacant, held, contended };

    atomic<u32> word_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
