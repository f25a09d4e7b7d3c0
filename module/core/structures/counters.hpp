// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Three exact counters: under a lock, by one atomic add, and by compare-and-swap.
//
// Invariant: read() is the number of increments that have returned, give or
// take those under way. increment() is false only if a lock timed out.
#pragma once

#include "locklab/delay_injector.hpp"
#include "locklab/lock.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// Progress and contexts: those of the lock. read() is for when all is quiet.
template <lockable Lock>
class locked_counter {
public:
    struct local : delay_injector {
        node_of<Lock> lock_node;
    };

    [[nodiscard]] bool prepare(arena &memory, const lock_setup &locks)
    {
        return set_up(lock_, memory, locks);
    }
    void enrol(local &self, u32 id) { enrol_with(lock_, self.lock_node, id); }

    [[nodiscard]] bool increment(local &self)
    {
        const guard held{lock_, self.lock_node};
        if (!held)
            return false;
        const u64 count = count_.load();
        self.dwell();
        count_.store(count + 1);
        return true;
    }

    u64 read() const { return count_.load(); }
    void set_label(lock_label name) { label(lock_, name); }

private:
    with_node<Lock> lock_;
    plain<u64> count_;
};

// Wait-free, in any context.
class atomic_counter {
public:
    using local = delay_injector;

    bool increment(local &self)
    {
        self.dwell();
        count_.fetch_add(1, relaxed);
        return true;
    }

    u64 read() const { return count_.load(relaxed); }

private:
    atomic<u64> count_;
};

// Lock-free, in any context, and not limited to what the processor can add.
class cas_counter {
public:
    using local = delay_injector;

    // Replaces the value with change(value), which may be called more than once.
    template <class Change>
    void apply(local &self, Change change)
    {
        u64 seen = value_.load(relaxed);
        self.dwell();
        while (!value_.compare_exchange_weak(seen, change(seen), relaxed)) {
        }
    }

    bool increment(local &self)
    {
        apply(self, [](u64 count) { return count + 1; });
        return true;
    }

    u64 read() const { return value_.load(relaxed); }

private:
    atomic<u64> value_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
