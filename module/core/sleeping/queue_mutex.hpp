// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A mutex made of an owner and a list of sleepers, behind a guard spinlock.
//
// Invariant: if the list is not empty, the mutex has an owner, or a woken waiter
// is on its way to try for it.
// Progress: sleepers are woken in order, but must then compete with newcomers,
// so one may starve. In return, nobody waits for a thread that is still waking.
// Contexts: task.
#pragma once

#include "sleeping/wait_list.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class queue_mutex {
public:
    static constexpr bool sleeps = true;
    using node = wait_list::waiter;

    [[nodiscard]] bool lock(node &self) { return try_lock_until(self, never); }
    [[nodiscard]] bool try_lock(node &self) { return try_lock_until(self, {}); }

    // One that is woken tries once more, however late: if it fails, the owner will wake the next.
    [[nodiscard]] bool try_lock_until(node &self, nanoseconds deadline)
    {
        do {
            const auto guarded = waiters_.hold_guard(self);
            if (!guarded)
                return false;
            if (owner_.load() == nullptr) {
                owner_.store(&self);
                return true;
            }
            if (has_passed(deadline))
                return false;
            self.announce();
            waiters_.push(self);
        } while (waiters_.sleep(self, deadline) == wake_reason::signalled);
        return false;
    }

    void unlock(node &self)
    {
        node *next = nullptr;
        if (const auto guarded = waiters_.hold_guard(self)) {
            owner_.store(nullptr);
            next = waiters_.pop();
        }
        if (next != nullptr)
            next->unpark();
    }

private:
    wait_list waiters_;
    plain<node *> owner_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
