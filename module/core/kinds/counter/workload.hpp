// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The workload of a counter: increments, which must all be there at the end.
// A counter with a threshold may lag, but by less than that for each contender.
#pragma once

#include "harness/measured.hpp"
#include "locklab/lock.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

inline constexpr parameter counter_threshold =
    number_parameter("threshold", 1024, 1, 1 << 30, "local count at which it is flushed");

// It also has unflushed(locals): what read() does not show yet.
template <class Counter>
concept lagging_counter = requires(Counter counter, u64 threshold)
{
    counter.set_threshold(threshold);
};

// Its local counts are the CPUs', which a contender that moves can leave more of behind.
template <class Counter>
concept counts_by_cpu = LOCKLAB_DECLARES(Counter, by_cpu);

template <class Counter>
class counter_workload {
public:
    struct alignas(cache_line) local : Counter::local {};

    bool prepare(arena &memory, const run_plan &plan)
    {
        label(counter_, {plan.name});
        threshold_ = plan.chosen[counter_threshold];
        if constexpr (lagging_counter<Counter>)
            counter_.set_threshold(threshold_);
        return set_up(counter_, memory, plan.locks());
    }

    void enrol(local &own, u32 id) { enrol_with(counter_, own, id); }

    template <class Op>
    bool step(local &own, Op &op)
    {
        own.arm(op.hold_iterations);
        const bool done = counter_.increment(own);
        op.served();
        return done;
    }

    void audit(span<local> locals, u64 operations)
    {
        const u64 shown = counter_.read();
        u64 total = shown;
        if constexpr (lagging_counter<Counter>) {
            total += counter_.unflushed(locals);
            current_monitor().note("lag", total - shown);
            const u64 bound = (threshold_ - 1) * locals.size;
            if (total - shown > bound && !counts_by_cpu<Counter>)
                report(violation::wrong_answer, "the counter lags by ", total - shown,
                       ", more than ", bound);
        }
        if (total != operations)
            current_monitor().report(violation::lost_update,
                                     max(total, operations) - min(total, operations), operations,
                                     " increments left the counter at ", total);
    }

private:
    u64 threshold_ = 0;
    alignas(2 * cache_line) Counter counter_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
