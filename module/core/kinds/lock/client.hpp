// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The checker's client of a lock: each action takes it, signs the data, and releases it.
#pragma once

#include "kinds/lock/workload.hpp"

#ifdef LOCKLAB_CHECKING

#include "platforms/model/clients/client.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <bool Tries>
inline constexpr auto lock_scripts = [] {
    short_list<const char *> all;
    const auto add = [&](const char *with_lock, const char *with_try_lock = nullptr) {
        all.add(with_lock);
        if (Tries && with_try_lock != nullptr)
            all.add(with_try_lock);
    };
    add("lock lock lock", "try_lock try_lock lock");
    add("lock | lock", "lock | try_lock");
    add("lock | irq: lock", "try_lock | irq: try_lock");
    add("lock lock | lock lock", "lock try_lock | try_lock lock");
    add("lock | lock | irq: lock", "try_lock try_lock | try_lock try_lock");
    add("lock | lock | lock", "lock | lock | try_lock");
    add("lock | lock | lock | lock", "lock | try_lock | try_lock");
    add("+lock lock lock | lock lock lock");
    add("+lock lock | lock | lock");
    add("+lock lock | lock lock | lock lock");
    add("lock | lock | lock | lock | lock");
    add("lock | lock | lock | lock | lock | lock");
    add("lock | lock | lock | lock | lock | lock | lock");
    add("lock | lock | lock | lock | lock | lock | lock | lock");
    return all;
}();

template <class Lock>
class client_for<exclusion_workload<Lock>> {
    static constexpr const char *all_actions[] = {"lock", "try_lock"};
    using node = node_of<Lock>;

public:
    static constexpr span<const char *const> actions{all_actions, has_try_lock<Lock> ? 2 : 1};
    static constexpr span<const char *const> scripts = lock_scripts<has_try_lock<Lock>>.items();
    static constexpr u32 least_threads = 1;
    static constexpr bool for_handlers = deepest_for<Lock> != context::task;
    static constexpr u32 longest_mix = ~u32{0};

    // A masked lock's handler borrows the first thread's node, which is idle whenever it can run.
    // So a lock that is meant for two contenders meets no third.
    bool prepare(arena &memory, u32 threads, u32 contenders)
    {
        masks_ = needs_masking<Lock> && !model::lock_masks_itself();
        const u32 nodes = masks_ ? threads : contenders;
        if (!memory.fill(nodes_, nodes))
            return false;
        name(lock_, {"lock"});
        name(data_, {"data"}, true);
        for (u32 id = 0; id < nodes; ++id)
            name(nodes_[id], {"node", id + 1});

        if (!set_up(lock_, memory, {nodes}))
            return false;
        label(lock_, {"lock"});
        for (u32 id = 0; id < nodes; ++id)
            enrol_with(lock_, nodes_[id], id);
        if constexpr (!enrolling_lock<with_node<Lock>>)
            model::interchangeable({nodes_.data, sizeof(node)});
        return true;
    }

    void act(u32 contender, u32 action)
    {
        node &own = nodes_[contender % nodes_.size];
        const bool was_enabled = irq_enabled();
        const unsigned long flags = masks_ ? model::mask_for_lock() : 0;
        if (action == 0 ? take(own) : try_to_take(own)) {
            if (masks_)
                model::notice_own_masking();
            data_.while_signed_by(contender + 1, model::dwell);
            lock_.unlock(own);
        }
        if (masks_)
            irq_restore(flags);
        else if (irq_enabled() != was_enabled)
            model::fail("unbalanced_mask", was_enabled
                                               ? "the lock leaves interrupts off"
                                               : "the lock turns interrupts on in a handler");
    }

    // It must have been left fit for use.
    void audit()
    {
        act(0, 0);
        collect_metrics(lock_);
    }

private:
    bool take(node &own)
    {
        if constexpr (claims_fifo<Lock>)
            model::ask_in_order();
        const bool held = lock_at(lock_, own, call_site::here());
        if constexpr (claims_fifo<Lock>)
            model::answered(held);
        if (!held)
            was_only_refused<Lock>();
        return held;
    }

    bool try_to_take(node &own)
    {
        if constexpr (!has_try_lock<Lock>)
            return false;
        else if constexpr (queue_lock<Lock>)
            return static_cast<bool>(lock_.try_lock(own));
        else
            return static_cast<bool>(lock_.inner().try_lock());
    }

    with_node<Lock> lock_;
    span<node> nodes_;
    signature data_;
    bool masks_ = false;
};

} // namespace locklab::inline LOCKLAB_PLATFORM

#endif
