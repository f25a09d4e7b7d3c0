// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The workload of a counter: increments, which must all be there at the end.
// A counter with a threshold may lag, but by less than that for each contender.
#pragma once

#include "locklab/lock.hpp"
#include "measure/measured.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

inline constexpr parameter counter_threshold =
    number_parameter("threshold", 1024, 1, 1 << 30, "local count at which it is flushed");

template <class Counter>
class counter_workload {
public:
    struct alignas(cache_line) local : Counter::local {};

    bool prepare(arena &memory, const run_plan &plan)
    {
        label(counter_, {plan.name});
        threshold_ = plan.chosen[counter_threshold];
        if constexpr (sloppy)
            counter_.set_threshold(threshold_);
        if constexpr (requires { counter_.prepare(memory); })
            return counter_.prepare(memory);
        return true;
    }

    template <class Turn>
    bool step(local &own, Turn &turn)
    {
        own.arm(turn.hold_turns);
        const bool done = counter_.increment(own);
        turn.served();
        return done;
    }

    void audit(span<local> locals, u64 operations)
    {
        const u64 shown = counter_.read();
        u64 total = shown;
        if constexpr (sloppy) {
            total += counter_.unflushed(locals);
            current_monitor().note("lag", total - shown);
            if constexpr (requires { locals[0].count; }) {
                if (const u64 bound = (threshold_ - 1) * locals.size; total - shown > bound)
                    report(violation::wrong_answer, "the counter lags by ", total - shown,
                           ", more than ", bound);
            }
        }
        if (total != operations)
            current_monitor().report(violation::lost_update,
                                     max(total, operations) - min(total, operations), operations,
                                     " increments left the counter at ", total);
    }

private:
    static constexpr bool sloppy = requires(Counter counter) { counter.set_threshold(1); };

    u64 threshold_ = 0;
    alignas(2 * cache_line) Counter counter_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
