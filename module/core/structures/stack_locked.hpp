// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A stack that is a linked list behind a lock.
//
// Invariant: `top_` and the links beneath it change only under the lock.
// Progress and contexts: those of the lock.
#pragma once

#include "locklab/lock.hpp"
#include "structures/stack_link.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class locked_stack {
public:
    using link = stack_link;

    struct local : delay_injector {
        node_of<Lock> node;
    };

    [[nodiscard]] bool prepare(arena &memory, const lock_setup &locks)
    {
        return set_up(lock_, memory, locks);
    }
    void enrol(local &self, u32 id) { enrol_with(lock_, self.node, id); }

    [[nodiscard]] bool push(local &self, link &node)
    {
        const guard held{lock_, self.node};
        if (!held)
            return false;
        node.next.store(top_.load(), relaxed);
        self.dwell();
        top_.store(&node);
        return true;
    }

    link *pop(local &self)
    {
        const guard held{lock_, self.node};
        link *top = held ? top_.load() : nullptr;
        self.dwell();
        if (top != nullptr)
            top_.store(top->next.load(relaxed));
        return top;
    }

    void set_label(lock_label name) { label(lock_, name); }

private:
    with_node<Lock> lock_;
    plain<link *> top_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
