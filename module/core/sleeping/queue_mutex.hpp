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

    [[nodiscard]] bool lock(node &self)
    {
        do {
            const auto guarded = waiters_.hold_guard(self);
            if (!guarded)
                return false;
            if (owner_.load() == nullptr) {
                owner_.store(&self);
                return true;
            }
            self.announce();
            waiters_.push(self);
        } while (self.park());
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
