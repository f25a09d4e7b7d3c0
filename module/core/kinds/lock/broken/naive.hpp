// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: test, then set.
//
// Two CPUs can both read 0 before either writes 1, and then both hold the lock.
// The cure, in locks/xchg.hpp, reads and writes in one indivisible step.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class naive_lock {
public:
    [[nodiscard]] bool lock()
    {
        if (!spin_until([&] { return word_.load(acquire) == 0; }))
            return false;
        word_.store(1, relaxed);
        return true;
    }

    void unlock() { word_.store(0, release); }

private:
    atomic<u32> word_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
