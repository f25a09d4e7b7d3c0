// SPDX-License-Identifier: GPL-2.0-only
//
// The client of a lock: each action takes it, increments ordinary data, and releases it.
#pragma once

#include "checker/clients/client.hpp"
#include "workloads/exclusion.hpp"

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
        if (!memory.fill(nodes_, nodes) || !memory.fill(inside_, threads))
            return false;
        name(innermost(lock_), {"lock"});
        name(data_, {"data"}, true);
        for (u32 id = 0; id < nodes; ++id)
            name(innermost(nodes_[id]), {"node", id + 1});

        if constexpr (requires { innermost(lock_).prepare(memory, nodes); }) {
            if (!innermost(lock_).prepare(memory, nodes))
                return false;
        }
        if constexpr (requires { innermost(lock_).enrol(innermost(nodes_[0]), 0U); }) {
            for (u32 id = 0; id < nodes; ++id)
                innermost(lock_).enrol(innermost(nodes_[id]), id);
        }
        return true;
    }

    void act(u32 contender, u32 /*action*/)
    {
        const guard held{lock_, nodes_[contender % nodes_.size]};
        if (!held) {
            if (!requires { Lock::may_refuse; })
                model::fail("wrong_answer", "lock() returned false, though no wait was given up");
            return;
        }
        if (exchange(inside_[cpu_id()], true))
            model::fail("two_holders", "a handler holds the lock, as does the thread beneath it");
        const u32 count = data_.load();
        data_.store(count + 1);
        inside_[cpu_id()] = false;
    }

    // It must have been left fit for use.
    void audit() { act(0, 0); }

private:
    deployed<Lock> lock_;
    span<node_of<deployed<Lock>>> nodes_;
    span<bool> inside_; // by CPU
    plain<u32> data_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
