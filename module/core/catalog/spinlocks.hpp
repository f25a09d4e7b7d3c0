// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Our spinlocks. A line here makes a lock a subject, and a choice wherever a
// structure or the request queue takes a lock.
#pragma once

#include "catalog/settings.hpp"
#include "locks/adaptive.hpp"
#include "locks/cas.hpp"
#include "locks/clh.hpp"
#include "locks/mcs.hpp"
#include "locks/ticket.hpp"
#include "locks/ttas.hpp"
#include "locks/xchg.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Add>
constexpr void each_spinlock(Add add)
{
    add(type<xchg_lock>{}, "xchg", "atomic exchange in a loop");
    add(type<ttas_lock>{}, "ttas", "spins on a load, exchanges when the lock looks free");
    add(type<cas_lock>{}, "cas", "compare-and-swap in a loop");
    add(type<ticket_lock>{}, "ticket", "fetch-and-add; FIFO");
    add(type<mcs_lock>{}, "mcs", "queue lock: each waiter spins on its own node; FIFO");
    add(type<clh_lock>{}, "clh", "queue lock: each waiter spins on the node ahead; FIFO");
    add(type<adaptive_lock>{}, "adaptive",
        "one-atomic fast path, queued waiters, bounded patience");
}

inline constexpr auto spinlock_names = [] {
    short_list<const char *> names;
    each_spinlock([&](auto /*lock*/, const char *name, const char *) { names.add(name); });
    return names;
}();

inline constexpr parameter spinlock_choice =
    choice_parameter("lock", "adaptive", spinlock_names.items(), "the lock that guards it");

// Calls use(type<Lock>) with the lock that a value of spinlock_choice stands for.
template <class Use>
void with_spinlock(u64 choice, Use use)
{
    each_spinlock([&](auto lock, const char *, const char *) {
        if (choice-- == 0)
            use(lock);
    });
}

} // namespace locklab::inline LOCKLAB_PLATFORM
