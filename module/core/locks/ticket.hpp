// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The ticket lock (Mellor-Crummey and Scott, 1991): take a number, and wait
// until it is called.
//
// Invariant: the holder is the one whose ticket equals `serving_`. Tickets are
// compared only for equality, so the counters may wrap as long as there are
// fewer contenders than tickets.
// Progress: FIFO. A waiter that loses its CPU holds up all behind it.
// Contexts: any, under irq_safe.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Ticket>
class basic_ticket_lock {
public:
    static constexpr bool fifo = true;

    [[nodiscard]] bool lock() { return wait_for(next_.fetch_add(1, relaxed)); }

    // Takes a number only if it has been called. It waits only if the counters wrapped meanwhile.
    [[nodiscard]] bool try_lock()
    {
        Ticket mine = serving_.load(relaxed);
        return next_.compare_exchange_strong(mine, static_cast<Ticket>(mine + 1), relaxed) &&
               wait_for(mine);
    }

    // Only the holder writes `serving_`, so this needs no atomic add.
    void unlock() { serving_.store(static_cast<Ticket>(serving_.load(relaxed) + 1), release); }

private:
    bool wait_for(Ticket mine)
    {
        // Acquires the release in unlock().
        return spin_until([&] { return serving_.load(acquire) == mine; });
    }

    atomic<Ticket> next_;
    atomic<Ticket> serving_;
};

using ticket_lock = basic_ticket_lock<u32>;

} // namespace locklab::inline LOCKLAB_PLATFORM
