// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What one contender of a lock-free structure does when its compare-and-swap fails.
//
// It keeps away for a while, so that the winner can go on out of its own cache. Then it insists: it
// does not pause again until it has failed many times, so that it is the other who gives way next.
// If it has to insist, the rival is busy enough to make an absence pay, and the next is longer.
// Otherwise it is shorter.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class retry_policy {
public:
    static constexpr u32 tries_running = 32;

    // After a failure: how long to keep away, if at all.
    u32 pauses_after(u32 /*failures*/)
    {
        if (insistence_ == 0) {
            insistence_ = tries_running;
            had_to_insist_ = false;
            return pauses_;
        }
        if (!exchange(had_to_insist_, true))
            pauses_ = min(4 * pauses_, longest);
        --insistence_;
        return 0;
    }

    // Once it has had the structure to itself for a while, it is ready to give way again.
    void succeeded_after(u32 failures)
    {
        if (insistence_ != 0 && failures == 0) [[unlikely]] {
            if (--insistence_ == 0 && !had_to_insist_)
                pauses_ = max(pauses_ / 2, shortest);
        }
    }

private:
    static constexpr u32 shortest = 4;
    static constexpr u32 longest = 1024;

    u32 pauses_ = shortest;
    u32 insistence_ = 0;
    bool had_to_insist_ = false;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
