// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The workload of a stack or a queue: each contender puts in one to four unique
// values, then takes out as many. An operation is one put or one take.
//
// A ledger accounts for each value. Out of a FIFO, one producer's values must
// also reach each consumer in the order in which they went in.
#pragma once

#include "harness/ledger.hpp"
#include "harness/measured.hpp"
#include "locklab/lock.hpp"
#include "structures/answer.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

inline constexpr parameter container_size =
    number_parameter("size", 1024, 1, 1 << 20, "elements that it can hold, at least");
inline constexpr parameter container_prefill =
    number_parameter("prefill", 0, 0, 1 << 20, "elements that are in it from the start");

template <class Container>
class container_workload {
    static constexpr u32 longest_burst = 4;
    static constexpr bool fifo = claims_fifo<Container>;

public:
    struct alignas(cache_line) local {
        typename Container::local handle;
        u32 puts_due = 0;
        u32 takes_due = 0;
        serial_numbers values;
        ledger account;
    };

    bool prepare(arena &memory, const run_plan &plan)
    {
        prefill_ = plan.chosen[container_prefill];
        size_ = {.contenders = plan.contenders(),
                 .capacity = plan.chosen[container_size] + prefill_,
                 .lock_implementation = plan.implementation};
        label(container_, {plan.name});
        return container_.prepare(memory, size_);
    }

    void enrol(local &own, u32 id)
    {
        own.values.start(id);
        enrol_with(container_, own.handle, id);
        for (u64 i = 0; id == 0 && i < prefill_; ++i, cond_resched())
            put(own, own.values.next());
    }

    template <class Op>
    bool step(local &own, Op &op)
    {
        if (own.takes_due == 0)
            own.puts_due = own.takes_due = 1 + op.self.random.below(longest_burst);
        const bool putting = own.puts_due != 0;
        --(putting ? own.puts_due : own.takes_due);

        own.handle.arm(op.hold_iterations);
        u64 value = 0;
        const answer result = putting ? put(own, own.values.next()) : take(own, value);
        op.served();
        if (fifo && !putting && result == answer::yes && !callers_values_.load(relaxed))
            own.values.check_order(value);
        return result != answer::gave_up;
    }

    template <class Op>
    outcome operate(local &own, Op &op, operation what, u64 &value)
    {
        if (fifo && !callers_values_.load(relaxed))
            callers_values_.store(true, relaxed);
        own.handle.arm(op.hold_iterations);
        const answer result = what == operation::push ? put(own, value) : take(own, value);
        op.served();
        constexpr outcome outcomes[] = {outcome::done, outcome::empty, outcome::full,
                                        outcome::over};
        return outcomes[static_cast<u32>(result)];
    }

    void audit(span<local> locals, u64 /*operations*/)
    {
        // Bounded, since a broken container may have become a ring.
        const u64 most = size_.capacity + u64{1024} * size_.contenders;
        locals[0].handle.arm(0);
        u64 value = 0;
        for (u64 i = 0; i < most && take(locals[0], value) == answer::yes; ++i)
            cond_resched();
        settle(locals);
    }

private:
    answer put(local &own, u64 value)
    {
        return own.account.put_if(container_.put(own.handle, value), value);
    }

    answer take(local &own, u64 &value)
    {
        const answer result = container_.take(own.handle, value);
        return own.account.took_if(result, value);
    }

    shape size_;
    u64 prefill_ = 0;
    atomic<bool> callers_values_; // which follow no order that we know
    alignas(2 * cache_line) Container container_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
