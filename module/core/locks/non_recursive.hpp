// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A spinlock that knows its holder's CPU, and refuses that CPU a second entry.
//
// Invariant: the word is 0, or 1 more than the holder's CPU. A handler that has
// interrupted the holder gets false from lock(), and must leave its work for later.
// Progress: some waiter gets it; any one may starve.
// Contexts: any, with interrupts on.
#pragma once

#include "locks/preempt_off.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class cpu_owned_lock {
public:
    [[nodiscard]] bool lock()
    {
        return !held_by_this_cpu() && spin_until([&] { return try_lock(); });
    }

    [[nodiscard]] bool try_lock()
    {
        u32 expected = 0;
        // Acquires the release in unlock().
        return word_.compare_exchange_strong(expected, cpu_id() + 1, acquire);
    }

    void unlock() { word_.store(0, release); }
    bool held_by_this_cpu() const { return word_.load(relaxed) == cpu_id() + 1; }

private:
    atomic<u32> word_;
};

class non_recursive_lock : public preempt_off<cpu_owned_lock> {
public:
    static constexpr context deepest = context::hardirq;
    static constexpr bool may_refuse = true;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
