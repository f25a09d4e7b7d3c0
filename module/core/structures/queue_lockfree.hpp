// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Michael and Scott's lock-free queue (1996), with hazard pointers (Michael, 2004).
//
// Invariant: `head_` points to a dummy node, and `tail_` to the last node or the
// one before it. Whoever finds the tail lagging moves it on, so nobody waits for
// a stalled thread. The head never passes the tail.
// Reclamation: within hazard_domain's bound. A contender keeps announcing the head and the tail
// that it left, so that it needs no fence while nobody else moves them. Progress: lock-free.
// Contexts: any.
#pragma once

#include "structures/hazard.hpp"
#include "structures/node_pool.hpp"
#include "structures/retry_policy.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <u32 Batch>
class basic_lockfree_queue {
    struct alignas(cache_line) node : retirable {
        plain<u64> value;
        atomic<node *> next;
    };
    using domain = hazard_domain<4, Batch>;

    // A contender's hold on one end. Of its two slots, one announces `held`.
    struct grip {
        u32 slot;
        node *held = nullptr;

        u32 spare() const { return slot ^ 1; }
    };

public:
    static constexpr bool fifo = true;

    struct local : delay_injector, domain::member {
        typename node_pool<node>::cache cache;
        retry_policy retry;
        grip head{0};
        grip tail{2};
    };

    [[nodiscard]] bool prepare(arena &memory, const shape &size)
    {
        if (!pool_.prepare(memory, size) || !hazards_.prepare(memory, size.contenders))
            return false;
        head_.store(pool_.take(), relaxed);
        tail_.store(head_.load(relaxed), relaxed);
        return true;
    }

    void enrol(local &self, u32 id) { hazards_.enrol(self, id); }

    answer put(local &self, u64 value)
    {
        node *fresh = pool_.take(self.cache);
        if (fresh == nullptr)
            return answer::no_memory;
        fresh->value.store(value);
        fresh->next.store(nullptr, relaxed);

        u32 failures = 0;
        for (;; back_off(self.retry.pauses_after(++failures))) {
            node *last = hold(self, self.tail, tail_);
            if (last == nullptr)
                continue;
            node *next = nullptr;
            self.announce_before_update(self.tail.spare(), fresh);
            self.dwell();
            // Releases the node's contents; on failure, acquires another's, to pass on.
            const bool linked = last->next.compare_exchange_strong(next, fresh, acq_rel);
            tail_.compare_exchange_strong(last, linked ? fresh : next, seq_cst);
            if (linked)
                break;
        }
        self.retry.succeeded_after(failures);
        move_on(self, self.tail, fresh);
        return answer::yes;
    }

    answer take(local &self, u64 &value)
    {
        node *dummy = unlink_dummy(self, value);
        if (dummy == nullptr)
            return answer::no;
        hazards_.retire(self, *dummy, [&](retirable &unused) {
            pool_.give(self.cache, static_cast<node &>(unused));
        });
        return answer::yes;
    }

private:
    // The node at that end, announced; or null if the end moved meanwhile.
    static node *hold(local &self, grip &own, const atomic<node *> &end)
    {
        node *seen = end.load(acquire);
        if (seen == own.held) [[likely]]
            return seen;
        self.announce(own.slot, seen);
        return own.held = end.load(seq_cst) == seen ? seen : nullptr;
    }

    // To the node that the spare slot announces.
    static void move_on(local &self, grip &own, node *next)
    {
        self.withdraw(exchange(own.slot, own.spare()));
        own.held = next;
    }

    // The first node gives up its value, and becomes the dummy.
    node *unlink_dummy(local &self, u64 &value)
    {
        for (u32 failures = 0;; back_off(self.retry.pauses_after(++failures))) {
            node *dummy = hold(self, self.head, head_);
            if (dummy == nullptr)
                continue;
            node *first = dummy->next.load(acquire);
            if (first == nullptr)
                return nullptr;
            // Not used until the head is swapped, which proves that it was still in the queue.
            self.announce_before_update(self.head.spare(), first);
            self.dwell();

            if (node *last = tail_.load(seq_cst); last == dummy)
                tail_.compare_exchange_strong(last, first, seq_cst);
            if (head_.compare_exchange_strong(dummy, first, seq_cst)) {
                value = first->value.load();
                self.retry.succeeded_after(failures);
                move_on(self, self.head, first);
                return dummy;
            }
        }
    }

    atomic<node *> head_;
    alignas(2 * cache_line) atomic<node *> tail_;
    alignas(2 * cache_line) domain hazards_;
    node_pool<node> pool_;
};

using lockfree_queue = basic_lockfree_queue<32>;

} // namespace locklab::inline LOCKLAB_PLATFORM
