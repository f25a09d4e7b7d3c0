// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The MCS lock (Mellor-Crummey and Scott, 1991): waiters form a linked queue,
// and each spins on its own node until the one ahead hands over.
//
// Invariant: `tail_` is the last node in the queue, whose first is the holder's.
// Progress: FIFO. A waiter that loses its CPU holds up all behind it.
// Contexts: any, under irq_safe.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class mcs_lock {
public:
    static constexpr bool fifo = true;

    struct alignas(cache_line) node {
        atomic<node *> next;
        atomic<bool> waiting;
    };

    [[nodiscard]] bool lock(node &self)
    {
        self.next.store(nullptr, relaxed);

        // Releases that store to the successor, who overwrites it. Acquires
        // the same from the predecessor, or else the compare-exchange in unlock().
        node *ahead = tail_.exchange(&self, acq_rel);
        if (ahead == nullptr)
            return true;

        self.waiting.store(true, relaxed);
        ahead->next.store(&self, release); // so that the hand-over comes after `waiting` is set
        return spin_until([&] { return !self.waiting.load(acquire); });
    }

    [[nodiscard]] bool try_lock(node &self)
    {
        self.next.store(nullptr, relaxed);
        node *nobody = nullptr;
        return tail_.compare_exchange_strong(nobody, &self, acq_rel,
                                             relaxed); // as the exchange above
    }

    void unlock(node &self)
    {
        node *behind = self.next.load(acquire);
        if (behind == nullptr) {
            node *last = &self;
            if (tail_.compare_exchange_strong(last, nullptr, release))
                return;
            // Someone has swapped the tail and is about to link itself.
            if (!spin_until([&] { return (behind = self.next.load(acquire)) != nullptr; }))
                return;
        }
        behind->waiting.store(false, release); // the hand-over
    }

private:
    atomic<node *> tail_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
