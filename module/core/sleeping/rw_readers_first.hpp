// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The first reader-writer lock (Courtois, Heymans and Parnas, 1971), as one word: a reader waits
// only for a writer that is already inside.
//
// Invariant: the word is `writer`, or the number of readers.
// Progress: a writer starves for as long as readers overlap. sleeping/rw_mutex.hpp cures that.
// Contexts: task.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class readers_first_lock {
public:
    static constexpr bool sleeps = true;

    [[nodiscard]] bool lock()
    {
        return yield_until([&] {
            u32 idle = 0;
            // Acquires the releases in unlock() and unlock_shared().
            return word_.compare_exchange_strong(idle, writer, acquire);
        });
    }

    void unlock() { word_.store(0, release); }

    [[nodiscard]] bool lock_shared()
    {
        return yield_until([&] {
            u32 seen = word_.load(relaxed);
            return seen != writer && word_.compare_exchange_strong(seen, seen + 1, acquire);
        });
    }

    void unlock_shared() { word_.fetch_sub(1, release); }

private:
    static constexpr u32 writer = ~u32{0};

    atomic<u32> word_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
