// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What one contender of a lock-free structure does when its compare-and-swap fails.
//
// It keeps away for a while, so that the winner can go on out of its own cache, and then tries
// several times running, so that it gets its share. If the first of those fails too, the
// rival is busy enough to make the absence pay, and the next is longer. Otherwise it is shorter.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class retry_policy {
public:
    static constexpr u32 tries_running = 32;

    // After an operation's so-manyth failure: how long to keep away, if at all.
    u32 pauses_after(u32 failures)
    {
        if (failures == 2)
            pauses_ = min(4 * pauses_, longest);
        return failures % tries_running == 1 ? pauses_ : 0;
    }

    void succeeded_after(u32 failures)
    {
        if (failures == 1) [[unlikely]]
            pauses_ = max(pauses_ / 2, shortest);
    }

private:
    static constexpr u32 shortest = 4;
    static constexpr u32 longest = 1024;

    u32 pauses_ = shortest;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
