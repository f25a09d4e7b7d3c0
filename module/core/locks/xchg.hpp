// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Test-and-set: swap a 1 into the word until a 0 comes out.
//
// Invariant: the word is 1 while someone holds the lock.
// Progress: some waiter gets it; any one may starve. Every try is a write, so
// waiters keep taking the cache line from each other and from the holder.
// Contexts: any, under irq_safe.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class xchg_lock {
public:
    [[nodiscard]] bool lock()
    {
        return spin_until([&] { return try_lock(); });
    }

    // Acquires the release in unlock().
    [[nodiscard]] bool try_lock() { return word_.exchange(1, acquire) == 0; }

    void unlock() { word_.store(0, release); }

private:
    atomic<u32> word_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
