// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The workload of two flags, each under a lock of its own. Even contenders flip
// one and odd ones the other, and each must be found as it was left.
#pragma once

#include "locklab/lock.hpp"
#include "measure/measured.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Flags, class Lock>
class flags_workload {
    struct alignas(2 * cache_line) owner {
        with_node<Lock> lock;
        plain<bool> left_as;
    };

public:
    struct alignas(cache_line) local : window {
        node_of<Lock> lock_node;
    };

    bool prepare(arena & /*memory*/, const run_plan &plan)
    {
        label(owners_[0].lock, {plan.name, 1});
        label(owners_[1].lock, {plan.name, 2});
        return true;
    }

    template <class Turn>
    bool step(local &own, Turn &turn)
    {
        const u32 which = turn.self.id % 2;
        const guard held{owners_[which].lock, own.lock_node};
        if (!held)
            return false;
        turn.served();

        const bool value = owners_[which].left_as.load();
        if (flags_.get(which) != value) [[unlikely]]
            report(violation::lost_update, "flag ", which,
                   " changed, though nobody who held its lock changed it");
        own.arm(turn.hold_turns);
        flags_.set(own, which, !value);
        owners_[which].left_as.store(!value);
        return true;
    }

    static void audit(span<local> /*locals*/, u64 /*operations*/) {}

private:
    owner owners_[2];
    Flags flags_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
