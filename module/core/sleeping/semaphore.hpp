// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A counting semaphore (Dijkstra, 1965) on a futex.
//
// Invariant: a sleeper is counted before it looks at the permits, and up() looks at the sleepers
// after it has added one. So one of them sees the other. Each up() wakes one, since two may come
// before the first to be woken has run.
// Progress: some waiter gets each permit; any one may starve.
// Contexts: down in a task; try_down and up anywhere.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class counting_semaphore {
public:
    // Before any other use.
    void set_permits(u32 count) { permits_.store(count, relaxed); }

    [[nodiscard]] bool down()
    {
        if (try_down())
            return true;
        bool waiting = true;
        sleepers_.fetch_add(1, relaxed);
        fence(seq_cst);
        while (waiting && !try_down())
            waiting = sleep_while(permits_, 0);
        sleepers_.fetch_sub(1, relaxed);
        return waiting;
    }

    // Acquires the releases in up().
    [[nodiscard]] bool try_down()
    {
        for (u32 seen = permits_.load(relaxed); seen != 0;) {
            if (permits_.compare_exchange_strong(seen, seen - 1, acquire))
                return true;
        }
        return false;
    }

    void up()
    {
        permits_.fetch_add(1, seq_cst);
        if (sleepers_.load(seq_cst) != 0)
            wake_one(permits_);
    }

protected:
    atomic<u32> permits_;

private:
    atomic<u32> sleepers_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
