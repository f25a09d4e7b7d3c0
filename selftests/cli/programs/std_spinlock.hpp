// SPDX-License-Identifier: GPL-2.0-only
//
// A lock as C++ programmers have it: no locklab header, a void lock() and a plain loop.
// Right as it stands. With -DBUG its unlock is relaxed.
#pragma once

#include <atomic>

namespace app {

class spinlock {
public:
    void lock()
    {
        while (busy_.exchange(true, std::memory_order_acquire))
            while (busy_.load(std::memory_order_relaxed)) {
            }
    }
    bool try_lock() { return !busy_.exchange(true, std::memory_order_acquire); }
#ifdef BUG
    void unlock()
    {
        busy_.store(false, std::memory_order_relaxed);
    }
#else
    void unlock()
    {
        busy_.store(false, std::memory_order_release);
    }
#endif

private:
    std::atomic<bool> busy_{false};
};

} // namespace app
