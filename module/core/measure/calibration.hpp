// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Turns nanoseconds into turns of busy_loop(). Reading the clock costs more
// than the shortest delays, so the loop is timed once, before a run.
#pragma once

#include "locklab/window.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class calibration {
public:
    calibration()
    {
        constexpr nanoseconds long_enough = microseconds(100);
        constexpr u64 too_many = u64{1} << 24; // for a clock that only ticks
        constexpr u32 trials = 16;

        // Interrupts only ever add time, so the fastest trial is the truest.
        while (min(time(), time()) < long_enough && turns_ < too_many)
            turns_ *= 2;
        for (u32 trial = 0; trial < trials; ++trial) {
            if (const nanoseconds took = time(); took.count != 0)
                took_ = min(took_, took);
        }
    }

    u64 turns_for(nanoseconds delay) const
    {
        return (delay.count * turns_ + took_.count / 2) / took_.count;
    }

private:
    nanoseconds time() const
    {
        const nanoseconds before = now();
        busy_loop(turns_);
        return now() - before;
    }

    u64 turns_ = 1024;
    nanoseconds took_{~u64{0}};
};

} // namespace locklab::inline LOCKLAB_PLATFORM
