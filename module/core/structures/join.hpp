// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A parent's wait for its child, on a condition variable.
//
// Invariant: `done_` records the exit. So a child that exits before its parent
// waits is not missed, as a bare signal would be.
// Contexts: task.
#pragma once

#include "locklab/embedded.hpp"
#include "sleeping/condition.hpp"
#include "structures/answer.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Mutex>
class joinable {
public:
    struct local : condition::waiter {
        node_of<embedded<Mutex>> mutex_node;
    };

    [[nodiscard]] bool prepare(arena &memory, const lock_setup &locks)
    {
        return set_up(mutex_, memory, locks);
    }
    void enrol(local &self, u32 id) { enrol_with(mutex_, self.mutex_node, id); }

    answer exit(local &self) { return set(self, done_); }

    // Ends the wait of a parent whose child will never exit.
    void abandon(local &self) { set(self, abandoned_); }

    // Waits for one exit, and makes ready for the next.
    answer join(local &self)
    {
        guard held{mutex_, self.mutex_node};
        bool waiting = static_cast<bool>(held);
        while (waiting && !done_.load() && !abandoned_.load())
            waiting = changed_.wait(self, held);
        if (!waiting)
            return answer::gave_up;
        const bool done = done_.load();
        done_.store(false);
        return yes_if(done);
    }

    void set_label(lock_label name) { label(mutex_, name); }

private:
    answer set(local &self, plain<bool> &flag)
    {
        const guard held{mutex_, self.mutex_node};
        if (!held)
            return answer::gave_up;
        flag.store(true);
        changed_.signal(self);
        return answer::yes;
    }

    embedded<Mutex> mutex_;
    condition changed_;
    plain<bool> done_;
    plain<bool> abandoned_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
