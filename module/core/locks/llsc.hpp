// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Load-linked and store-conditional (Jensen, Hagensen and Broughton, 1987): read the
// word, and write it only if nobody has written it since.
//
// Invariant: the word is 1 while someone holds the lock.
// Progress: some waiter gets it, as far as the processor promises that some
// store-conditional succeeds; any one may starve.
// Contexts: any, under irq_safe.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class llsc_lock {
public:
    [[nodiscard]] bool lock()
    {
        return spin_until([&] { return try_lock(); });
    }

    // Acquires the release in unlock(). It may fail though the lock is free.
    [[nodiscard]] bool try_lock() { return link_and_store(word_, 0, 1); }

    void unlock() { word_.store(0, release); }

private:
    atomic<u32> word_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
