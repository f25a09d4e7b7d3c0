// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Test-and-set that offers its CPU to others between tries.
//
// Invariant: the word is 1 while someone holds the lock.
// Progress: some waiter gets it; any one may starve. A holder that has lost its
// CPU gets it back sooner than under a spinlock, but waiters stay runnable.
// Contexts: task.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class yield_lock {
public:
    static constexpr bool sleeps = true;

    [[nodiscard]] bool lock()
    {
        return yield_until([&] { return try_lock(); });
    }

    // Acquires the release in unlock().
    [[nodiscard]] bool try_lock() { return word_.exchange(1, acquire) == 0; }

    [[nodiscard]] bool try_lock_until(nanoseconds deadline)
    {
        bool held = false;
        return yield_until([&] { return (held = try_lock()) || now() >= deadline; }) && held;
    }

    void unlock() { word_.store(0, release); }

private:
    atomic<u32> word_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
