// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A sorted list behind one lock.
//
// Invariant: every walk and every change is under the lock. Allocation is
// outside it: see chained_set.
// Progress and contexts: those of the lock.
#pragma once

#include "structures/chain.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class alignas(cache_line) locked_chain {
public:
    struct local {
        node_of<embedded<Lock>> lock_node;
    };

    [[nodiscard]] bool prepare(arena &memory, const shape &size)
    {
        return set_up(lock_, memory, size.locks());
    }
    void enrol(local &self, u32 id) { enrol_with(lock_, self.lock_node, id); }

    template <class Action>
    bool with_chain(local &self, s64 /*key*/, purpose /*why*/, Action action)
    {
        const guard held{lock_, self.lock_node};
        if (held)
            action(keys_);
        return static_cast<bool>(held);
    }

    void set_label(lock_label name) { label(lock_, name); }

protected:
    embedded<Lock> lock_;
    chain keys_;
};

template <class Lock>
using locked_list = chained_set<locked_chain<Lock>>;

} // namespace locklab::inline LOCKLAB_PLATFORM
