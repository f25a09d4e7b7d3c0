// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Peterson's lock (1981), from loads, stores and fences alone. For more than two
// contenders it is his filter: each level holds back the last to arrive.
//
// Invariant: at most N - L contenders are past level L. That needs each
// contender's stores to be seen before it loads, which even x86 does not promise
// without a fence.
// Progress: nobody starves. An acquisition reads N * N words.
// Contexts: any, under irq_safe.
#pragma once

#include "locklab/arena.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class StoreThenLoad>
class basic_peterson_lock {
public:
    struct node {
        u32 id = 0;
    };

    [[nodiscard]] bool prepare(arena &memory, u32 contenders)
    {
        return memory.fill(level_of_, contenders) && memory.fill(last_at_, contenders);
    }
    static void enrol(node &self, u32 id) { self.id = id; }

    [[nodiscard]] bool lock(node &self)
    {
        return climb(self, [](auto may_pass) { return spin_until(may_pass); });
    }

    // Two that try together may both fail.
    [[nodiscard]] bool try_lock(node &self)
    {
        const bool held = climb(self, [](auto may_pass) { return may_pass(); });
        if (!held)
            unlock(self);
        return held;
    }

    void unlock(node &self) { level_of_[self.id].store(0, release); }

private:
    template <class Wait>
    bool climb(node &self, Wait wait)
    {
        for (u32 level = 1; level < level_of_.size; ++level) {
            // Both stores release our last critical section. --weaken finds that unlock() and the
            // fence would do, but by a rule that C++20 dropped and one that ThreadSanitizer lacks.
            level_of_[self.id].store(level, release);
            StoreThenLoad::order();
            last_at_[level].store(self.id, release);
            StoreThenLoad::order();
            if (!wait([&] {
                    return alone_at(level, self) || last_at_[level].load(acquire) != self.id;
                }))
                return false;
        }
        return true;
    }

    bool alone_at(u32 level, const node &self) const
    {
        for (u32 other = 0; other < level_of_.size; ++other) {
            if (other != self.id && level_of_[other].load(acquire) >= level)
                return false;
        }
        return true;
    }

    span<atomic<u32>> level_of_; // by contender
    span<atomic<u32>> last_at_;  // by level
};

struct full_fence {
    static void order() { fence(seq_cst); }
};

using peterson_lock = basic_peterson_lock<full_fence>;

} // namespace locklab::inline LOCKLAB_PLATFORM
