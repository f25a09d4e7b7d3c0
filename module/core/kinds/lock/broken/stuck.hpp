// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: unlock() releases nothing, so the next lock() waits for ever.
//
// It is the watchdog's control: every CPU ends up spinning with interrupts off,
// and the run must still end with a report.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class stuck_lock {
public:
    [[nodiscard]] bool lock()
    {
        return spin_until([&] { return word_.exchange(1, acquire) == 0; });
    }

    void unlock() { word_.store(1, release); }

private:
    atomic<u32> word_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
