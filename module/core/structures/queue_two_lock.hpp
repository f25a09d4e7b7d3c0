// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Michael and Scott's two-lock queue (1996): one lock for each end.
//
// Invariant: `head_` points to a dummy node, and the values are in the nodes
// behind it. So the two ends never change the same pointer, and meet only at the
// last node's `next`, which is atomic.
// Progress and contexts: those of the lock.
#pragma once

#include "locklab/embedded.hpp"
#include "structures/node_pool.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class two_lock_queue {
    struct alignas(cache_line) node {
        plain<u64> value;
        atomic<node *> next;
    };

public:
    static constexpr bool fifo = true;

    struct local : delay_injector {
        node_of<embedded<Lock>> lock_node;
        typename node_pool<node>::cache cache;
    };

    [[nodiscard]] bool prepare(arena &memory, const shape &size)
    {
        if (!set_up(head_lock_, memory, size.locks()) ||
            !set_up(tail_lock_, memory, size.locks()) || !pool_.prepare(memory, size))
            return false;
        head_.store(pool_.take());
        tail_.store(head_.load());
        return true;
    }
    void enrol(local &self, u32 id) { enrol_with(head_lock_, self.lock_node, id); }

    answer put(local &self, u64 value)
    {
        node *fresh = pool_.take(self.cache);
        if (fresh == nullptr)
            return answer::no_memory;
        fresh->value.store(value);
        fresh->next.store(nullptr, relaxed);

        const guard held{tail_lock_, self.lock_node};
        if (!held)
            return answer::gave_up;
        self.dwell();
        tail_.load()->next.store(fresh, release); // to take(), under the other lock
        tail_.store(fresh);
        return answer::yes;
    }

    answer take(local &self, u64 &value)
    {
        guard held{head_lock_, self.lock_node};
        if (!held)
            return answer::gave_up;
        self.dwell();
        node *dummy = head_.load();
        node *first = dummy->next.load(acquire);
        if (first == nullptr)
            return answer::no;
        value = first->value.load();
        head_.store(first); // the next dummy
        held.unlock();

        pool_.give(self.cache, *dummy);
        return answer::yes;
    }

    void set_label(lock_label name)
    {
        label(head_lock_, {name.name, 1});
        label(tail_lock_, {name.name, 2});
    }

private:
    embedded<Lock> head_lock_;
    plain<node *> head_;
    alignas(2 * cache_line) embedded<Lock> tail_lock_;
    plain<node *> tail_;
    alignas(2 * cache_line) node_pool<node> pool_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
