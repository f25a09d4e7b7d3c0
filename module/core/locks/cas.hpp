// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Compare-and-swap: change the word from 0 to 1, and change nothing on failure.
//
// Invariant: the word is 1 while someone holds the lock.
// Progress: some waiter gets it; any one may starve.
// Contexts: any, under irq_safe.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class cas_lock {
public:
    [[nodiscard]] bool lock()
    {
        return spin_until([&] { return try_lock(); });
    }

    [[nodiscard]] bool try_lock()
    {
        u32 expected = 0;
        // Acquires the release in unlock().
        return word_.compare_exchange_strong(expected, 1, acquire);
    }

    void unlock() { word_.store(0, release); }

private:
    atomic<u32> word_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
