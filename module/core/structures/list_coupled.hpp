// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A sorted list with hand-over-hand locking (Bayer and Schkolnick, 1977): every node has a lock,
// and a walk takes the next before it lets go of the last.
//
// Invariant: a node's `next` is used only under its lock, and a node is reached only under its
// predecessor's. So nobody waits for one that is being removed, and it can be reused at once.
// Locks are taken in the order of the list, so walks follow each other but cannot pass or deadlock.
// Progress and contexts: those of the lock.
#pragma once

#include "structures/list_ranges.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class coupled_list {
    struct alignas(cache_line) node {
        // A lock's last holder may still be in unlock() when the node is reused.
        static constexpr bool readable_when_free = true;

        embedded<Lock> lock;
        plain<s64> key;
        plain<node *> next;
    };

public:
    struct local : delay_injector {
        node_of<embedded<Lock>> hands[2];
        typename node_pool<node>::cache cache;
    };

    [[nodiscard]] bool prepare(arena &memory, const shape &size)
    {
        bool prepared = pool_.prepare(memory, size) && set_up(head_.lock, memory, size.locks());
        for (usize i = 0; prepared && i < pool_.size(); ++i, cond_resched())
            prepared = set_up(pool_[i].lock, memory, size.locks());
        return prepared;
    }

    void enrol(local &self, u32 id)
    {
        for (auto &hand : self.hands)
            enrol_with(head_.lock, hand, id);
    }

    // The node is allocated before any lock is taken, and freed after their release.
    answer insert(local &self, s64 key)
    {
        node *fresh = pool_.take(self.cache);
        if (fresh == nullptr)
            return answer::no_memory;
        const answer result = visit(self, key, [&](node &before, node *after, bool found) {
            if (!found) {
                fresh->key.store(key);
                fresh->next.store(after);
                before.next.store(fresh);
            }
            return !found;
        });
        if (result != answer::yes)
            pool_.give(self.cache, *fresh);
        return result;
    }

    answer remove(local &self, s64 key)
    {
        node *removed = nullptr;
        const answer result = visit(self, key, [&](node &before, node *it, bool found) {
            if (found)
                before.next.store((removed = it)->next.load());
            return found;
        });
        if (removed != nullptr)
            pool_.give(self.cache, *removed);
        return result;
    }

    answer contains(local &self, s64 key)
    {
        return visit(self, key, [](node &, node *, bool found) { return found; });
    }

    void set_label(lock_label name)
    {
        label(head_.lock, {name.name, ++name.index});
        for (usize i = 0; i < pool_.size(); ++i)
            label(pool_[i].lock, {name.name, ++name.index});
    }

private:
    // Calls action() with the first node whose key is not less, if any, and the one before it.
    // Both are locked. Under a broken lock the list may become a ring, so the walk is bounded.
    template <class Action>
    answer visit(local &self, s64 key, Action action)
    {
        auto *behind = &self.hands[0];
        auto *ahead = &self.hands[1];
        node *before = &head_;
        if (!before->lock.lock(*behind))
            return answer::gave_up;

        node *it = nullptr;
        for (usize left = pool_.size(); (it = before->next.load()) != nullptr; --left) {
            if (!it->lock.lock(*ahead)) {
                before->lock.unlock(*behind);
                return answer::gave_up;
            }
            if (it->key.load() >= key || left == 0)
                break;
            exchange(before, it)->lock.unlock(*behind);
            behind = exchange(ahead, behind);
        }

        self.dwell();
        const bool result = action(*before, it, it != nullptr && it->key.load() == key);
        if (it != nullptr)
            it->lock.unlock(*ahead);
        before->lock.unlock(*behind);
        return yes_if(result);
    }

    node head_;
    alignas(2 * cache_line) node_pool<node> pool_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
