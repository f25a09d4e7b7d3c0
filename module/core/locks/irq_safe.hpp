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
        irq_nesting &cpu = irq_push();
        if (!inner_.lock(self.inner)) [[unlikely]] {
            irq_pop(cpu);
            return false;
        }
        self.cpu = &cpu;
        return true;
    }

    void unlock(node &self)
    {
        irq_nesting &cpu = *self.cpu;
        inner_.unlock(self.inner);
        irq_pop(cpu);
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
