// SPDX-License-Identifier: GPL-2.0-only
//
// The kernel's own locks, as subjects. Like ours, each makes one call into C
// to lock and one to unlock.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <auto Init, auto Lock, auto Unlock>
class irqsave_peer : pinned {
public:
    static constexpr bool manages_interrupts = true;
    static constexpr bool reports_contention = true;

    struct node {
        unsigned long flags = 0;
    };

    irqsave_peer() { Init(&lock_); }

    [[nodiscard]] bool lock(node &self)
    {
        self.flags = Lock(&lock_);
        return true;
    }

    void unlock(node &self) { Unlock(&lock_, self.flags); }

private:
    locklab_peer lock_{};
};

class linux_raw_spinlock_peer
    : public irqsave_peer<locklab_raw_spinlock_init, locklab_raw_spinlock_lock,
                          locklab_raw_spinlock_unlock> {};

class linux_spinlock_peer
    : public irqsave_peer<locklab_spinlock_init, locklab_spinlock_lock, locklab_spinlock_unlock> {
public:
    // On PREEMPT_RT it sleeps, and lockdep holds other kernels to the same rule.
    static constexpr context deepest =
        LOCKLAB_SPINLOCK_SLEEPS ? context::softirq : context::hardirq;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
