// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Test-and-test-and-set (Rudolph and Segall, 1984): read until the lock looks
// free, and only then swap.
//
// Invariant: the word is 1 while someone holds the lock.
// Progress: some waiter gets it; any one may starve. Waiters share the cache
// line until a release, then all rush for it.
// Contexts: any, under irq_safe.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class ttas_lock {
public:
    [[nodiscard]] bool lock()
    {
        return spin_until([&] { return try_lock(); });
    }

    // The load is only a hint. The exchange acquires the release in unlock().
    [[nodiscard]] bool try_lock()
    {
        return word_.load(relaxed) == 0 && word_.exchange(1, acquire) == 0;
    }

    void unlock() { word_.store(0, release); }

private:
    atomic<u32> word_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
