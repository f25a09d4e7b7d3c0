// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: every lock turns interrupts off, and every unlock turns them back on.
//
// After the inner unlock, the outer lock is held with interrupts on, and a
// handler that wants it spins for ever. The cure, in locklab/irq.hpp, counts the
// pushes and unmasks only at the last pop: see locks/nested.hpp.
#pragma once

#include "locks/preempt_off.hpp"
#include "locks/xchg.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class uncounted_masking {
public:
    // "On" is as the caller had them, since a hardirq must never turn them on.
    struct node {
        unsigned long on = 0;
    };

    [[nodiscard]] bool lock(node &self)
    {
        self.on = irq_save().flags;
        const bool held = outer_.lock() && inner_.lock();
        if (held)
            inner_.unlock();
        irq_restore(self.on); // the fault: the inner unlock unmasks
        return held;
    }

    void unlock(node & /*self*/) { outer_.unlock(); }

private:
    xchg_lock outer_;
    xchg_lock inner_;
};

class uncounted_nested_lock : public preempt_off<uncounted_masking> {
public:
    static constexpr context deepest = context::hardirq;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
