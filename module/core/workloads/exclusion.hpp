// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The workload of a lock: a critical section that shows whether it was alone.
//
// The holder signs the shared data and increments a counter by a separate load
// and store. A second holder overwrites the signature or loses an increment.
#pragma once

#include "measure/measured.hpp"
#include "workloads/deployed.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Lock>
class exclusion_workload {
public:
    struct alignas(cache_line) local {
        node_of<deployed<Lock>> node;
    };

    bool prepare(arena & /*memory*/, const run_plan &plan)
    {
        label(lock_, {plan.name});
        return true;
    }

    template <class Turn>
    bool step(local &own, Turn &turn)
    {
        const u32 me = turn.self.id;
        const guard held{lock_, own.node};
        if (!held)
            return false;
        turn.served();

        signature_.store(me);
        const u64 count = count_.load();
        turn.hold();
        count_.store(count + 1);
        if (const u32 other = signature_.load(); other != me) [[unlikely]]
            report(violation::two_holders, "contenders ", me, " and ", other, " were both inside");
        return true;
    }

    void audit(span<local> /*locals*/, u64 operations)
    {
        const u64 count = count_.load();
        if (count != operations) {
            current_monitor().report(violation::lost_update, operations - count, operations,
                                     " increments left the counter at ", count);
        }
    }

private:
    deployed<Lock> lock_;

    // Two lines on, since processors fetch lines in pairs.
    alignas(2 * cache_line) plain<u32> signature_;
    plain<u64> count_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
