// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The checker's client of a lock: each action takes it, signs the data, and releases it.
#pragma once

#include "kinds/lock/workload.hpp"

#ifdef LOCKLAB_CHECKING

#include "platforms/model/clients/client.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Lock>
class client_for<exclusion_workload<Lock>> {
public:
    static constexpr const char *actions[] = {"lock"};
    static constexpr const char *scripts[] = {
        "lock lock lock",
        "lock | lock",
        "lock | irq: lock",
        "lock lock | lock lock",
        "+lock lock lock | lock lock lock",
        "lock | lock | irq: lock",
        "lock | lock | lock",
        "+lock lock | lock | lock",
        "+lock lock | lock lock | lock lock",
        "lock | lock | lock | lock",
    };
    static constexpr u32 least_threads = 1;
    static constexpr bool for_handlers = deepest_for<Lock> != context::task;

    // A masked lock's handler borrows the first thread's node, which is idle whenever it can run.
    // So a lock that is meant for two contenders meets no third.
    bool prepare(arena &memory, u32 threads, u32 contenders)
    {
        const u32 nodes = needs_masking<Lock> ? threads : contenders;
        if (!memory.fill(nodes_, nodes))
            return false;
        model::name({&lock_, sizeof(Lock)}, {"lock"});
        name(data_, {"data"}, true);
        for (u32 id = 0; id < nodes; ++id)
            model::name({&nodes_[id], sizeof(node_of<Lock>)}, {"node", id + 1});

        if (!set_up(lock_, memory, {nodes}))
            return false;
        for (u32 id = 0; id < nodes; ++id)
            enrol_with(lock_, nodes_[id], id);
        return true;
    }

    void act(u32 contender, u32 /*action*/)
    {
        if (const guard held{lock_, nodes_[contender % nodes_.size]})
            data_.while_signed_by(contender + 1, [] {});
        else
            was_only_refused<Lock>();
    }

    // It must have been left fit for use.
    void audit() { act(0, 0); }

private:
    deployed<Lock> lock_;
    span<node_of<deployed<Lock>>> nodes_;
    signature data_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM

#endif
