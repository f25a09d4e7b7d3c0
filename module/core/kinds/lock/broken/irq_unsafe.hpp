// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: a spinlock that handlers take, and that tasks hold with interrupts on.
//
// A handler interrupts the holder, and spins for a lock that cannot be released
// until the handler returns. The cure, in locks/irq_safe.hpp, masks interrupts
// before the exchange.
#pragma once

#include "locks/preempt_off.hpp"
#include "locks/xchg.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class irq_unsafe_lock : public preempt_off<xchg_lock> {
public:
    static constexpr context deepest = context::hardirq;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
