// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A mutex that is handed straight from its holder to the first sleeper.
//
// Invariant: `held_` stays true across a hand-over, so whoever wakes already
// owns the mutex. A waiter announces that it will park before it drops the
// guard, so a hand-over that comes before the park is not lost.
// Progress: FIFO. Every contended acquisition costs a context switch.
// Contexts: task.
#pragma once

#include "sleeping/wait_list.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class park_mutex {
public:
    static constexpr bool sleeps = true;
    using node = wait_list::waiter;

    [[nodiscard]] bool lock(node &self) { return try_lock_until(self, never); }

    [[nodiscard]] bool try_lock(node &self)
    {
        const auto guarded = waiters_.hold_guard(self);
        return guarded && take();
    }

    [[nodiscard]] bool try_lock_until(node &self, nanoseconds deadline)
    {
        const entry result = enter(self, [&] { self.announce(); });
        if (result != entry::queued)
            return result == entry::taken;
        self.dwell();
        return waiters_.sleep(self, deadline) == wake_reason::signalled;
    }

    void unlock(node &self)
    {
        node *next = nullptr;
        if (const auto guarded = waiters_.hold_guard(self)) {
            next = waiters_.pop();
            held_.store(next != nullptr);
        }
        if (next != nullptr)
            next->unpark();
    }

protected:
    enum class entry { taken, queued, gave_up };

    // Takes the mutex, or else queues and calls under_guard().
    template <class Action>
    entry enter(node &self, Action under_guard)
    {
        const auto guarded = waiters_.hold_guard(self);
        if (!guarded)
            return entry::gave_up;
        if (take())
            return entry::taken;
        waiters_.push(self);
        under_guard();
        return entry::queued;
    }

private:
    // Under the guard.
    bool take()
    {
        const bool was_free = !held_.load();
        if (was_free)
            held_.store(true);
        return was_free;
    }

    wait_list waiters_;
    plain<bool> held_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
