// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Burns time without touching memory. Each turn depends on the last, which
// keeps the rate steady whatever the loop's alignment. See measure/calibration.hpp.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

[[gnu::noinline]] inline void busy_loop(u64 turns)
{
    u64 chain = turns;
    for (; turns != 0; --turns) {
        chain *= chain;
        asm volatile("" : "+r"(chain) : : "memory");
    }
    drain_pipeline(); // or a short delay would overlap the next
}

// A structure calls dwell() where it is most exposed: under its lock, or
// between a read and the compare-and-swap that depends on it. That is where
// `--hold` is spent. Only the first call after arm() delays, so that a retry
// does not lose to the same rival for ever.
class window {
public:
    void arm(u64 turns) { turns_ = turns; }

    void dwell()
    {
        if (turns_ != 0) [[unlikely]]
            busy_loop(exchange(turns_, 0));
    }

private:
    u64 turns_ = 0;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
