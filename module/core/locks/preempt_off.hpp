// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Keeps a spinlock's holder on its CPU, but leaves interrupts on, as the
// kernel's plain spin_lock() does.
//
// Invariant: no other task runs on a CPU while it holds or wants the lock.
// Contexts: task. A handler could find the lock held by the task beneath it.
#pragma once

#include "locklab/lock.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class preempt_off : public lock_wrapper<with_node<Lock>> {
    using lock_wrapper<with_node<Lock>>::inner_;

public:
    static constexpr bool manages_interrupts = true;
    static constexpr context deepest = context::task;

    using node = node_of<Lock>;

    void enrol(node &self, u32 id) requires enrolling_lock<with_node<Lock>>
    {
        inner_.enrol(self, id);
    }

    [[nodiscard]] bool lock(node &self)
    {
        disable_preemption();
        return keep_off_if(inner_.lock(self));
    }

    [[nodiscard]] bool try_lock(node &self) requires has_try_lock<Lock>
    {
        disable_preemption();
        return keep_off_if(static_cast<bool>(inner_.try_lock(self)));
    }

    void unlock(node &self)
    {
        inner_.unlock(self);
        enable_preemption();
    }

private:
    static bool keep_off_if(bool held)
    {
        if (!held)
            enable_preemption();
        return held;
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
