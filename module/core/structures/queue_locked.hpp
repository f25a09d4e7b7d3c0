// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A FIFO queue that is a linked list behind one lock.
//
// Invariant: `head_` is null exactly when `tail_` is. Nodes are taken from the
// pool before the lock, and given back after it.
// Progress and contexts: those of the lock.
#pragma once

#include "locklab/lock.hpp"
#include "structures/node_pool.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class locked_queue {
    struct alignas(cache_line) node {
        plain<u64> value;
        plain<node *> next;
    };

public:
    static constexpr bool fifo = true;

    struct local : delay_injector {
        node_of<Lock> lock_node;
        typename node_pool<node>::cache cache;
    };

    [[nodiscard]] bool prepare(arena &memory, const shape &size)
    {
        return set_up(lock_, memory, size.locks()) && pool_.prepare(memory, size);
    }
    void enrol(local &self, u32 id) { enrol_with(lock_, self.lock_node, id); }

    answer put(local &self, u64 value)
    {
        node *fresh = pool_.take(self.cache);
        if (fresh == nullptr)
            return answer::no_memory;
        fresh->value.store(value);
        fresh->next.store(nullptr);

        const guard held{lock_, self.lock_node};
        if (!held)
            return answer::gave_up;
        self.dwell();
        node *last = tail_.load();
        (last != nullptr ? last->next : head_).store(fresh);
        tail_.store(fresh);
        return answer::yes;
    }

    answer take(local &self, u64 &value)
    {
        guard held{lock_, self.lock_node};
        if (!held)
            return answer::gave_up;
        self.dwell();
        node *first = head_.load();
        if (first == nullptr)
            return answer::no;
        head_.store(first->next.load());
        if (tail_.load() == first)
            tail_.store(nullptr);
        held.unlock();

        value = first->value.load();
        pool_.give(self.cache, *first);
        return answer::yes;
    }

    void set_label(lock_label name) { label(lock_, name); }

private:
    with_node<Lock> lock_;
    plain<node *> head_;
    plain<node *> tail_;
    alignas(2 * cache_line) node_pool<node> pool_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
