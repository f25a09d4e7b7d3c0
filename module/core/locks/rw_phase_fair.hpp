// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The phase-fair ticket lock (Brandenburg and Anderson, 2010): a phase of readers and one writer
// take turns.
//
// Writers queue on a ticket lock. Its holder marks the count of arriving readers, and waits for
// those that came before the mark to leave. A reader that finds a mark waits until it changes.
// Consecutive writers use different marks, so that the reader cannot miss the change.
//
// Invariant: `arrived_` less `left_` is the readers that are inside or waiting.
// Progress: a reader waits for at most one writer. Writers are FIFO.
// Contexts: any, with interrupts off for readers too.
#pragma once

#include "locks/ticket.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class rw_phase_fair_lock {
public:
    [[nodiscard]] bool lock()
    {
        if (!writers_.lock())
            return false;
        const u32 before_us = arrived_.fetch_add(next_mark(), relaxed);
        // Acquires the releases in unlock_shared().
        return spin_until([&] { return left_.load(acquire) == before_us; });
    }

    [[nodiscard]] bool try_lock()
    {
        if (!writers_.try_lock())
            return false;
        u32 all_gone = left_.load(acquire);
        if (arrived_.compare_exchange_strong(all_gone, all_gone + next_mark(), relaxed))
            return true;
        writers_.unlock();
        return false;
    }

    void unlock()
    {
        arrived_.fetch_sub(next_mark(), release);
        phase_.store(phase_.load() ^ 1);
        writers_.unlock();
    }

    // Each of a reader's operations acquires the release in unlock().
    [[nodiscard]] bool lock_shared()
    {
        const u32 mark = arrived_.fetch_add(one_reader, acquire) & marks;
        return mark == 0 || spin_until([&] { return (arrived_.load(acquire) & marks) != mark; });
    }

    [[nodiscard]] bool try_lock_shared()
    {
        u32 seen = arrived_.load(relaxed);
        return (seen & marks) == 0 &&
               arrived_.compare_exchange_strong(seen, seen + one_reader, acquire);
    }

    void unlock_shared() { left_.fetch_add(one_reader, release); }

private:
    static constexpr u32 marks = 3;
    static constexpr u32 one_reader = 4;

    u32 next_mark() const { return 1 + phase_.load(); }

    atomic<u32> arrived_;
    atomic<u32> left_;
    ticket_lock writers_;
    plain<u32> phase_; // under `writers_`
};

} // namespace locklab::inline LOCKLAB_PLATFORM
