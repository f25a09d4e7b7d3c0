// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// An ordinary spinlock, with a fault that no run on x86 shows: its unlock should be a release.
#pragma once

#include <atomic>

class spinlock {
public:
    void lock()
    {
        while (busy_.exchange(true, std::memory_order_acquire)) {
        }
    }
    void unlock() { busy_.store(false, std::memory_order_relaxed); }

private:
    std::atomic<bool> busy_{false};
};
