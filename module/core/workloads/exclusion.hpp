// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The workload of a lock: a critical section that shows whether it was alone.
//
// The holder signs the shared data and increments a counter by a separate load
// and store. A second holder overwrites the signature or loses an increment.
#pragma once

#include "measure/calibration.hpp"
#include "measure/measured.hpp"
#include "workloads/deployed.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

constexpr parameter park_window(u64 fallback)
{
    return number_parameter("window", fallback, 0, 1'000'000,
                            "nanoseconds between dropping the guard and parking");
}

template <class Lock>
class exclusion_workload {
public:
    struct alignas(cache_line) local {
        node_of<deployed<Lock>> node;
        u64 refused = 0;
    };

    bool prepare(arena &memory, const run_plan &plan)
    {
        label(lock_, {plan.name});
        rivals_ = plan.contenders() - 1;
        opaque_ = plan.opaque || (has_interrupts && !needs_masking<Lock>);
        if (const u64 window = plan.chosen[park_window(0)])
            window_turns_ = calibration().turns_for({window});
        if constexpr (requires { innermost(lock_).prepare(memory, plan); })
            return innermost(lock_).prepare(memory, plan);
        if constexpr (requires { innermost(lock_).prepare(memory, 0U); })
            return innermost(lock_).prepare(memory, plan.contenders());
        return true;
    }

    void enrol(local &own, u32 id)
    {
        if constexpr (requires { innermost(lock_).enrol(innermost(own.node), id); })
            innermost(lock_).enrol(innermost(own.node), id);
    }

    template <class Turn>
    bool step(local &own, Turn &turn)
    {
        if constexpr (requires { innermost(own.node).arm(0); })
            innermost(own.node).arm(window_turns_);

        const u32 me = turn.self.id;
        if (!take(own, turn)) [[unlikely]] {
            ++own.refused;
            return may_refuse && !current_monitor().fired();
        }
        turn.served();

        const u32 last_holder = signature_.load();
        signature_.store(me);
        const u64 count = count_.load(relaxed);
        turn.hold();
        // A holder that may sleep may be preempted, also in a kernel that must be asked.
        if (sleeping_lock<Lock> && turn.hold_turns != 0)
            breathe();
        count_.store(count + 1, relaxed);
        if (const u32 other = signature_.load(); other != me) [[unlikely]]
            report(violation::two_holders, "contenders ", me, " and ", other, " were both inside");
        lock_.unlock(own.node);
        if (last_holder != me)
            turn.followed_another();
        return true;
    }

    void audit(span<local> locals, u64 operations)
    {
        if constexpr (requires { innermost(lock_).tell(); })
            innermost(lock_).tell();
        if constexpr (may_refuse) {
            u64 refused = 0;
            for (const local &each : locals)
                refused += each.refused;
            current_monitor().note("refused", refused);
            operations -= refused;
        }

        const u64 count = count_.load(relaxed);
        if (count != operations) {
            current_monitor().report(violation::lost_update, operations - count, operations,
                                     " increments left the counter at ", count);
        }
    }

private:
    static constexpr bool may_refuse = requires { Lock::may_refuse; };

    template <class Turn>
    bool take(local &own, Turn &turn)
    {
        const auto lock = [&] { return lock_at(lock_, own.node, call_site::here()); };
        if (!Turn::timed || !turn.self.counts_overtakes())
            return lock();

        doorway place(count_, opaque_);
        if (!place.pass(lock))
            return false;
        const u64 overtakes = place.served_since() - min<u64>(place.served_since(), rivals_);
        turn.self.overtaken.record(overtakes);
        if (overtakes != 0 && !opaque_ && requires { requires Lock::fifo; })
            report(violation::out_of_order, "contender ", turn.self.id, " was overtaken ",
                   overtakes, " times in a lock that claims to be FIFO");
        return true;
    }

    u32 rivals_ = 0;
    bool opaque_ = false;
    u64 window_turns_ = 0;
    alignas(2 * cache_line) deployed<Lock> lock_;

    // Two lines on, since processors fetch lines in pairs.
    alignas(2 * cache_line) plain<u32> signature_;
    atomic<u64> count_; // a waiter may look
};

} // namespace locklab::inline LOCKLAB_PLATFORM
