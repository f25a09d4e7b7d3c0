// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Read-copy update (McKenney and Slingwine, 1998) by epochs (Fraser, 2004): a reader announces the
// epoch in which it began, on a cache line of its own. A writer that has unpublished some data
// starts a new epoch, and may reuse the data once no reader is left in an older one.
//
// Invariant: either synchronize() sees a reader's announcement, or that reader sees what was
// published before it. The fence that this needs is all paid for by the writer.
// Progress: readers are wait-free. One that stalls holds up synchronize().
// Contexts: read anywhere, with a node for each context and no nesting; synchronize in a task.
#pragma once

#include "locklab/arena.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class epoch_rcu {
    struct alignas(2 * cache_line) announcement {
        atomic<u64> epoch;
    };

public:
    struct node {
        announcement *own = nullptr;
    };

    [[nodiscard]] bool prepare(arena &memory, u32 contenders)
    {
        return memory.fill(readers_, contenders);
    }
    void enrol(node &self, u32 id) { self.own = &readers_[id]; }

    // A reader in a new epoch acquires what was published before it. Both stores release its
    // earlier reads to synchronize().
    void read_lock(node &self)
    {
        self.own->epoch.store(epoch_.load(acquire), release);
        light_fence();
    }

    static void read_unlock(node &self) { self.own->epoch.store(outside, release); }

    // Waits for a grace period. False if the watchdog fired.
    [[nodiscard]] bool synchronize()
    {
        const u64 ended = epoch_.fetch_add(1, release);
        heavy_fence();
        for (const announcement &each : readers_) {
            if (!yield_until([&] {
                    const u64 began = each.epoch.load(acquire);
                    return began == outside || began > ended;
                }))
                return false;
        }
        return true;
    }

private:
    static constexpr u64 outside = 0;

    atomic<u64> epoch_{1};
    span<announcement> readers_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
