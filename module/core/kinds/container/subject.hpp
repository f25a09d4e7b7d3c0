// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A user's stack or queue, as a line of the catalog.
#pragma once

#include "harness/deployed.hpp"
#include "harness/subject.hpp"
#include "kinds/container/client.hpp"
#include "kinds/container/workload.hpp"
#include "locklab/delay_injector.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

inline constexpr parameter container_parameters[] = {container_size, container_prefill,
                                                     container_full(0)};

// Gives a class that has push and pop the interface of our own: see structures/answer.hpp. It has
// no place for a delay, so the hold time is spent before each operation.
template <class Container, bool Fifo>
class pushed_and_popped {
public:
    static constexpr bool fifo = Fifo;
    static constexpr context deepest = deepest_for<Container>;

    using local = delay_injector;

    [[nodiscard]] bool prepare(arena &memory, const shape &size)
    {
#ifdef LOCKLAB_CHECKING
        name(it_, {"object"});
#endif
        return set_up(it_, memory, size.locks());
    }

    u32 value_bits() const requires has_narrow_values<Container>
    {
        return it_.value_bits();
    }

    answer put(local &self, u64 value)
    {
        self.dwell();
        return unless_given_up(call([&] { return it_.push(value); }), answer::no_memory);
    }

    answer take(local &self, u64 &value)
    {
        self.dwell();
        return unless_given_up(call([&] { return it_.pop(value); }), answer::no);
    }

private:
    // As for a spinlock, interrupts are off.
    template <class Call>
    static bool call(Call method)
    {
        if constexpr (needs_masking<Container>) {
            const irq_guard masked;
            return static_cast<bool>(method());
        } else {
            return static_cast<bool>(method());
        }
    }

    static answer unless_given_up(bool done, answer otherwise)
    {
        return done ? answer::yes : current_monitor().fired() ? answer::gave_up : otherwise;
    }

    Container it_;
};

template <class Container, bool Fifo>
using users_container_workload = container_workload<pushed_and_popped<Container, Fifo>>;

template <class Container, bool Fifo>
constexpr subject container_subject(const char *name)
{
    subject made = with<users_container_workload<Container, Fifo>>(
        {Fifo ? "queue" : "stack", name, Fifo ? "a user's queue" : "a user's stack",
         container_parameters});
    made.deepest = deepest_for<Container>;
    return made;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
