// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: interrupts go off just after the exchange, or come on just before the release.
//
// Either leaves a few instructions in which a handler finds the lock held by the code beneath it.
// The second is far worse, since an interrupt that came during the hold is taken right there. The
// cure, in locks/irq_safe.hpp, puts the whole of the lock inside the mask.
#pragma once

#include "locklab/irq.hpp"
#include "locks/preempt_off.hpp"
#include "locks/xchg.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class late_masking {
public:
    [[nodiscard]] bool lock()
    {
        if (!word_.lock())
            return false;
        irq_push(); // the fault: the lock is held already
        return true;
    }

    void unlock()
    {
        word_.unlock();
        irq_pop();
    }

private:
    xchg_lock word_;
};

class early_unmasking {
public:
    [[nodiscard]] bool lock()
    {
        irq_push();
        const bool held = word_.lock();
        if (!held)
            irq_pop();
        return held;
    }

    void unlock()
    {
        irq_pop(); // the fault: the lock is still held
        word_.unlock();
    }

private:
    xchg_lock word_;
};

template <class Masking>
class mismasked : public preempt_off<Masking> {
public:
    static constexpr context deepest = context::hardirq;
};

using late_masking_lock = mismasked<late_masking>;
using early_unmasking_lock = mismasked<early_unmasking>;

} // namespace locklab::inline LOCKLAB_PLATFORM
