// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A FIFO list of sleepers, and the guard spinlock that protects it.
//
// The guard is held for a few instructions, and never while parking. In the
// kernel it masks interrupts, so that its holder cannot lose the CPU.
#pragma once

#include "locklab/delay_injector.hpp"
#include "locklab/lock.hpp"
#include "locks/irq_safe.hpp"
#include "locks/ttas.hpp"
#include "sleeping/parker.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

enum class wake_reason : u8 { signalled, timed_out, gave_up };

class wait_list {
public:
    using guard_lock = conditional<has_interrupts, irq_safe<ttas_lock>, with_node<ttas_lock>>;

    struct alignas(cache_line) waiter : parker, delay_injector {
        guard_lock::node guard_node;
        plain<waiter *> next;
    };

    guard<guard_lock> hold_guard(waiter &self) { return {guard_, self.guard_node}; }

    // For a waiter that is in the list. One that times out has left it.
    wake_reason sleep(waiter &self, nanoseconds deadline)
    {
        if (!self.park(deadline))
            return wake_reason::gave_up;
        if (deadline == never || self.unparked())
            return wake_reason::signalled;
        if (const auto guarded = hold_guard(self); guarded && remove(self))
            return wake_reason::timed_out;
        // A waker chose us just as the time ran out. That must not be wasted.
        return self.park() ? wake_reason::signalled : wake_reason::gave_up;
    }

    // The rest need the guard.

    void push(waiter &self)
    {
        self.next.store(nullptr);
        waiter *last = last_.load();
        (last != nullptr ? last->next : first_).store(&self);
        last_.store(&self);
    }

    waiter *pop()
    {
        waiter *first = first_.load();
        return first != nullptr && remove(*first) ? first : nullptr;
    }

    // Returns the first of them all, chained by `next`.
    waiter *pop_all()
    {
        waiter *first = first_.load();
        first_.store(nullptr);
        last_.store(nullptr);
        return first;
    }

    // False if it is not in the list.
    bool remove(waiter &leaving)
    {
        waiter *ahead = nullptr;
        for (waiter *each = first_.load(); each != &leaving; each = each->next.load()) {
            if (each == nullptr)
                return false;
            ahead = each;
        }
        (ahead != nullptr ? ahead->next : first_).store(leaving.next.load());
        if (last_.load() == &leaving)
            last_.store(ahead);
        return true;
    }

private:
    guard_lock guard_;
    plain<waiter *> first_;
    plain<waiter *> last_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
