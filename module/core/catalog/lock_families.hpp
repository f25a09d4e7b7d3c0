// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Our locks. A line here makes a lock a subject, and a choice wherever a
// structure or the request queue takes a lock of its family.
#pragma once

#include "catalog/settings.hpp"
#include "locks/adaptive.hpp"
#include "locks/cas.hpp"
#include "locks/checked.hpp"
#include "locks/clh.hpp"
#include "locks/mcs.hpp"
#include "locks/ticket.hpp"
#include "locks/ttas.hpp"
#include "locks/xchg.hpp"
#include "sleeping/futex_mutex.hpp"
#include "sleeping/park_mutex.hpp"
#include "sleeping/queue_mutex.hpp"
#include "sleeping/two_phase.hpp"
#include "sleeping/yield.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

struct spinlocks {
    static constexpr const char *fallback = "adaptive";
    using simplest = xchg_lock;

    template <class Add>
    static constexpr void each(Add add)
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
};

struct mutexes {
    static constexpr const char *fallback = "two_phase";
    using simplest = yield_lock;

    template <class Add>
    static constexpr void each(Add add)
    {
        add(type<yield_lock>{}, "yield", "gives up the CPU instead of spinning");
        add(type<queue_mutex>{}, "queue_mutex", "owner and wait list behind a guard spinlock");
        add(type<park_mutex>{}, "park_mutex",
            "announces that it will park; direct hand-over; FIFO");
        add(type<futex_mutex>{}, "futex_mutex", "wait-if-equal and wake");
        add(type<two_phase_lock>{}, "two_phase", "spins for a while, then sleeps");
    }
};

// For a structure whose locks have an order to check.
struct checkable_spinlocks : spinlocks {
    template <class Add>
    static constexpr void each(Add add)
    {
        spinlocks::each(add);
        add(type<checked<adaptive_lock>>{}, "checked", "");
    }
};

template <class Family>
inline constexpr auto names_in_family = [] {
    short_list<const char *> names;
    Family::each([&](auto /*lock*/, const char *name, const char *) { names.add(name); });
    return names;
}();

template <class Family>
inline constexpr parameter lock_choice = choice_parameter("lock", Family::fallback,
                                                          names_in_family<Family>.items(),
                                                          "the lock that guards it");

// Calls use(type<Lock>) with the lock that a value of lock_choice stands for.
template <class Family, class Use>
void with_lock(u64 choice, Use use)
{
    Family::each([&](auto lock, const char *, const char *) {
        if (choice-- == 0)
            use(lock);
    });
}

} // namespace locklab::inline LOCKLAB_PLATFORM
