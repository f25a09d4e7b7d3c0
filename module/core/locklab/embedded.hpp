// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A lock as one of several in a structure, where a contender has one node for them all.
//
// That node cannot be enrolled with each, since enrol() may tie it to its lock. So a lock that
// enrols keeps a node of its own for every contender, and is given only the contender's number.
#pragma once

#include "locklab/lock.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <queue_lock Lock>
class own_nodes : public lock_wrapper<Lock> {
    struct alignas(cache_line) slot {
        typename Lock::node own;
    };

public:
    static constexpr bool shares_nodes = true;

    struct node {
        u32 id = 0;
    };

    [[nodiscard]] bool prepare(arena &memory, const lock_setup &setup)
    {
        if (!memory.fill(slots_, setup.contenders) || !set_up(this->inner_, memory, setup))
            return false;
        for (u32 id = 0; id < setup.contenders; ++id)
            enrol_with(this->inner_, slots_[id].own, id);
        return true;
    }
    static void enrol(node &self, u32 id) { self.id = id; }

    [[nodiscard]] bool lock(node &self, call_site site = call_site::here())
    {
        return lock_at(this->inner_, slots_[self.id].own, site);
    }
    void unlock(node &self) { this->inner_.unlock(slots_[self.id].own); }

private:
    span<slot> slots_;
};

// Set up each such lock, and enrol a node with any one of them.
template <lockable Lock>
using embedded = conditional<enrolling_lock<with_node<Lock>> && !node_sharing_lock<Lock>,
                             own_nodes<with_node<Lock>>, with_node<Lock>>;

} // namespace locklab::inline LOCKLAB_PLATFORM
