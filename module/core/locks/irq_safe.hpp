// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Makes any spinlock safe to share with interrupt handlers.
//
// Invariant: interrupts are off from before the lock word is touched until
// after its release. Otherwise a handler could spin on a lock that the code
// beneath it holds, or has queued for.
// Progress: that of the lock inside.
// Contexts: task, softirq and hardirq.
#pragma once

#include "locklab/irq.hpp"
#include "locklab/lock.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class irq_safe : public lock_wrapper<with_node<Lock>> {
    using lock_wrapper<with_node<Lock>>::inner_;

public:
    struct node {
        node_of<Lock> inner;
        irq_nesting *cpu = nullptr;
    };

    void enrol(node &self, u32 id) requires enrolling_lock<with_node<Lock>>
    {
        inner_.enrol(self.inner, id);
    }

    [[nodiscard]] bool lock(node &self)
    {
        return masked(self, [&] { return inner_.lock(self.inner); });
    }

    [[nodiscard]] bool try_lock(node &self) requires has_try_lock<Lock>
    {
        return masked(self, [&] { return inner_.try_lock(self.inner); });
    }

    [[nodiscard]] bool try_lock_until(node &self,
                                      nanoseconds deadline) requires has_timed_lock<Lock>
    {
        return masked(self, [&] { return inner_.try_lock_until(self.inner, deadline); });
    }

    template <class Section>
    [[nodiscard]] bool execute(node &self, Section &section) requires delegating_lock<Lock>
    {
        const irq_guard masked;
        return inner_.execute(self.inner, section);
    }

    void unlock(node &self)
    {
        irq_nesting &cpu = *self.cpu;
        inner_.unlock(self.inner);
        irq_pop(cpu);
    }

private:
    template <class Take>
    static bool masked(node &self, Take take)
    {
        irq_nesting &cpu = irq_push();
        if (!take()) [[unlikely]] {
            irq_pop(cpu);
            return false;
        }
        self.cpu = &cpu;
        return true;
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
