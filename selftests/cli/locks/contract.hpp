// SPDX-License-Identifier: GPL-2.0-only
//
// Right locks that use the optional parts of the contract. Each traps if one was left out.
#pragma once

#include <locklab/monitor.hpp>
#include <locklab/plugin.hpp>

// As in Anderson's array lock, a node points into the lock that enrolled it. It is a large node.
class tied_to_its_nodes {
public:
    struct alignas(256) node {
        unsigned *uses = nullptr;
        unsigned inner = 0; // a name that the wrappers have too
    };

    bool prepare(locklab::arena &memory, unsigned contenders)
    {
        return memory.fill(uses_, contenders);
    }
    void enrol(node &self, unsigned id) { self.uses = &uses_[id]; }

    bool lock(node &self)
    {
        if (self.uses < uses_.begin() || self.uses >= uses_.end())
            __builtin_trap();
        return locklab::spin_until([&] { return !held_.exchange(true, locklab::acquire); });
    }
    void unlock(node &self)
    {
        ++*self.uses;
        held_.store(false, locklab::release);
    }

    int inner = 0;

private:
    locklab::span<unsigned> uses_;
    locklab::atomic<bool> held_;
};

// A little larger than the room that a structure has for a lock, and with more to tell than
// the result's own array holds.
class large_and_talkative {
public:
    static constexpr bool may_refuse = false;

    bool lock()
    {
        return locklab::spin_until([&] { return !words_[202].exchange(true, locklab::acquire); });
    }
    void unlock() { words_[202].store(false, locklab::release); }

    static void tell()
    {
        for (const char *name : names)
            locklab::current_monitor().note(name, 7);
    }

private:
    static constexpr const char *names[] = {"a", "b", "c", "d", "e", "f"};

    locklab::atomic<bool> words_[203];
};

LOCKLAB_LOCK(tied_to_its_nodes);
LOCKLAB_LOCK(large_and_talkative);
