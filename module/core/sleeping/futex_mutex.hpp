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

    [[nodiscard]] bool lock() { return try_lock() || sleep_for_it(); }

    void unlock()
    {
        if (word_.exchange(vacant, release) == contended)
            wake_one(word_);
    }

protected:
    bool looks_vacant() const { return word_.load(relaxed) == vacant; }

    // Both acquire the release in unlock().
    bool try_lock()
    {
        u32 expected = vacant;
        return word_.compare_exchange_strong(expected, held, acquire);
    }

    // Others may be asleep too, so take it as `contended`.
    bool sleep_for_it()
    {
        while (word_.exchange(contended, acquire) != vacant) {
            if (!sleep_while(word_, contended))
                return false;
        }
        return true;
    }

private:
    enum : u32 { vacant, held, contended };

    atomic<u32> word_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
