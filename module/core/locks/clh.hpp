// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The CLH lock (Craig, 1993; Magnusson, Landin and Hagersten, 1994): each
// waiter raises a flag, swaps it into the tail, and spins on the flag ahead.
//
// Invariant: a flag is up from its owner's lock() until its unlock(). The
// successor may still be reading it then, so the owner leaves it behind and
// takes the one that it waited on. Flags thus wander between the lock and its
// nodes, which must all live equally long.
// It has no try_lock: a flag that was seen down may be up again, and the tail the same.
// Progress: FIFO. A waiter that loses its CPU holds up all behind it.
// Contexts: any, under irq_safe.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class clh_lock {
    struct alignas(cache_line) flag {
        atomic<bool> up;
    };

public:
    static constexpr bool fifo = true;

    struct node {
        flag first;
        flag *mine = &first;
        flag *ahead = nullptr;
    };

    [[nodiscard]] bool lock(node &self)
    {
        self.mine->up.store(true, relaxed);
        // Releases that store to the successor, and acquires the predecessor's.
        flag *ahead = self.ahead = tail_.exchange(self.mine, acq_rel);
        // Acquires the release in unlock().
        return spin_until([&] { return !ahead->up.load(acquire); });
    }

    static void unlock(node &self) { exchange(self.mine, self.ahead)->up.store(false, release); }

private:
    atomic<flag *> tail_{&first_};
    flag first_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
