// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A sorted linked list with no synchronisation, and a set made of such chains.
// The lock-based sets differ only in how they find and lock a key's chain.
#pragma once

#include "locklab/embedded.hpp"
#include "structures/node_pool.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

struct alignas(cache_line) chain_node {
    plain<s64> key;
    plain<chain_node *> next;
};

class chain {
public:
    using position = plain<chain_node *>;

    // The pointer to the first node whose key is not less. A walk also stops
    // where the keys do not rise, so it ends even in a broken set's ring.
    position &seek(s64 key)
    {
        position *at = &first_;
        s64 passed = -__INT64_MAX__ - 1;
        for (chain_node *node = at->load(); node != nullptr; node = at->load()) {
            const s64 here = node->key.load();
            if (here >= key || here <= exchange(passed, here))
                break;
            at = &node->next;
        }
        return *at;
    }

private:
    position first_;
};

// Chains has prepare(), a `local`, and with_chain(local &, key, purpose, action),
// which calls action(chain &) under the right lock, or returns false.
enum class purpose : u8 { insert, remove, lookup };

template <class Chains>
class chained_set {
public:
    struct local : Chains::local, delay_injector {
        node_pool<chain_node>::cache cache;
    };

    [[nodiscard]] bool prepare(arena &memory, const shape &size)
    {
        return pool_.prepare(memory, size) && chains_.prepare(memory, size);
    }
    void enrol(local &self, u32 id) { enrol_with(chains_, self, id); }

    // The node is allocated before the lock is taken, and freed after its release.
    answer insert(local &self, s64 key)
    {
        chain_node *fresh = pool_.take(self.cache);
        if (fresh == nullptr)
            return answer::no_memory;
        fresh->key.store(key);
        const answer result = visit(self, key, purpose::insert,
                                    [&](chain::position &at, chain_node *next, bool found) {
                                        if (!found) {
                                            fresh->next.store(next);
                                            at.store(fresh);
                                        }
                                        return !found;
                                    });
        if (result != answer::yes)
            pool_.give(self.cache, *fresh);
        return result;
    }

    answer remove(local &self, s64 key)
    {
        chain_node *removed = nullptr;
        const answer result = visit(self, key, purpose::remove,
                                    [&](chain::position &at, chain_node *node, bool found) {
                                        if (found)
                                            at.store((removed = node)->next.load());
                                        return found;
                                    });
        if (removed != nullptr)
            pool_.give(self.cache, *removed);
        return result;
    }

    answer contains(local &self, s64 key)
    {
        return visit(self, key, purpose::lookup,
                     [](chain::position &, chain_node *, bool found) { return found; });
    }

    void set_label(lock_label name) { chains_.set_label(name); }

private:
    template <class Action>
    answer visit(local &self, s64 key, purpose why, Action action)
    {
        bool result = false;
        const bool locked = chains_.with_chain(self, key, why, [&](chain &keys) {
            chain::position &at = keys.seek(key);
            chain_node *node = at.load();
            self.dwell();
            result = action(at, node, node != nullptr && node->key.load() == key);
        });
        return locked ? yes_if(result) : answer::gave_up;
    }

    Chains chains_;
    alignas(2 * cache_line) node_pool<chain_node> pool_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
