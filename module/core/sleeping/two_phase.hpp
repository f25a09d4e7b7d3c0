// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A two-phase lock (Ousterhout, 1982): spin in case the holder is about to
// leave, then sleep on a futex.
//
// The first phase looks at the word at doubling intervals, for about as long as
// a sleep and a wake-up would cost.
// Invariant, progress and contexts: those of futex_mutex.
#pragma once

#include "sleeping/futex_mutex.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <u32 LongestPause>
class basic_two_phase_lock : public futex_mutex {
public:
    [[nodiscard]] bool lock() { return try_lock_until(never); }

    [[nodiscard]] bool try_lock_until(nanoseconds deadline)
    {
        return try_lock() || spin_for_it() || sleep_for_it(deadline);
    }

private:
    bool spin_for_it()
    {
        for (u32 pauses = 1; pauses <= LongestPause; pauses *= 2) {
            back_off(pauses);
            if (looks_vacant() && try_lock())
                return true;
        }
        return false;
    }
};

using two_phase_lock = basic_two_phase_lock<128>;

} // namespace locklab::inline LOCKLAB_PLATFORM
