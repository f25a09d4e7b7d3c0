// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A lock-free sorted set: Harris's list (2001), in Michael's form for hazard
// pointers (2002).
//
// Invariant: a node is removed by marking its own `next`, which then never
// changes, so nothing can be inserted behind it. Any walk that meets a marked
// node unlinks it, and whoever does so retires it.
// Reclamation: within hazard_domain's bound.
// Progress: lock-free.
// Contexts: any.
#pragma once

#include "structures/hazard.hpp"
#include "structures/node_pool.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <u32 Batch>
class basic_lockfree_list {
    using link = usize; // a node's address, with the mark in its lowest bit
    static constexpr link mark = 1;

    struct alignas(cache_line) node : retirable {
        plain<s64> key;
        atomic<link> next;
    };
    using domain = hazard_domain<2, Batch>;

public:
    struct local : delay_injector, domain::member {
        typename node_pool<node>::cache cache;
    };

    [[nodiscard]] bool prepare(arena &memory, const shape &size)
    {
        return pool_.prepare(memory, size) && hazards_.prepare(memory, size.contenders);
    }

    void enrol(local &self, u32 id) { hazards_.enrol(self, id); }

    answer insert(local &self, s64 key)
    {
        node *fresh = pool_.take(self.cache);
        if (fresh == nullptr)
            return answer::no_memory;
        fresh->key.store(key);

        place at = find(self, key);
        for (; !at.found; at = find(self, key)) {
            fresh->next.store(at.current, relaxed);
            if (at.before->compare_exchange_strong(at.current, reinterpret_cast<link>(fresh),
                                                   seq_cst))
                break;
        }
        if (at.found)
            pool_.give(self.cache, *fresh);
        return finish(self, !at.found);
    }

    answer remove(local &self, s64 key)
    {
        for (place at = find(self, key); at.found; at = find(self, key)) {
            if (!node_at(at.current)
                     ->next.compare_exchange_strong(at.next, at.next | mark, seq_cst))
                continue;
            if (!unlink(self, at))
                find(self, key); // leaves no marked node behind
            return finish(self, true);
        }
        return finish(self, false);
    }

    answer contains(local &self, s64 key) { return finish(self, find(self, key).found); }

private:
    // `current` is the first node whose key is not less. It, and the node that
    // `before` is in, are announced.
    struct place {
        atomic<link> *before;
        link current = 0;
        link next = 0;
        bool found = false;
    };

    static node *node_at(link address) { return reinterpret_cast<node *>(address); }

    // Any of these loads may decide the answer. With acquire alone, two threads could each insert
    // a key and then miss the other's.
    place find(local &self, s64 key)
    {
        place at{&first_};
        for (u32 slot = 0;;) {
            at.current = at.before->load(seq_cst);
            if ((at.current & mark) != 0) {
                at.before = &first_; // the node that we stand on has been removed
                continue;
            }
            if (at.current == 0)
                break;
            self.announce(slot, node_at(at.current));
            if (at.before->load(seq_cst) != at.current)
                continue;

            at.next = node_at(at.current)->next.load(seq_cst);
            if ((at.next & mark) != 0) {
                unlink(self, at);
                continue;
            }
            const s64 here = node_at(at.current)->key.load();
            at.found = here == key;
            if (here >= key)
                break;
            at.before = &node_at(at.current)->next;
            slot = 1 - slot;
        }
        self.dwell();
        return at;
    }

    bool unlink(local &self, place at)
    {
        if (!at.before->compare_exchange_strong(at.current, at.next & ~mark, seq_cst))
            return false;
        hazards_.retire(self, *node_at(at.current), [&](retirable &unused) {
            pool_.give(self.cache, static_cast<node &>(unused));
        });
        return true;
    }

    static answer finish(local &self, bool result)
    {
        self.withdraw(0);
        self.withdraw(1);
        return yes_if(result);
    }

    atomic<link> first_;
    alignas(2 * cache_line) domain hazards_;
    node_pool<node> pool_;
};

using lockfree_list = basic_lockfree_list<32>;

} // namespace locklab::inline LOCKLAB_PLATFORM
