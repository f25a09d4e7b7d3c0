// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What makes a lock right, for the measuring loop and the checker alike.
#pragma once

#include "locklab/contract.hpp"
#include "locklab/monitor.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// A lock has one holder at a time. The holder signs this data, and its signature must survive
// the critical section. It is ordinary data, so the checker also finds any race on it.
class signature {
public:
    // Returns who signed last.
    template <class Body>
    u32 while_signed_by(u32 me, Body body)
    {
        const u32 last_holder = holder_.load();
        holder_.store(me);
        body();
        if (const u32 other = holder_.load(); other != me) [[unlikely]]
            report(violation::two_holders, "contenders ", me, " and ", other, " were both inside");
        return last_holder;
    }

    // For a reader: nobody may sign while it is inside.
    template <class Body>
    void while_read_by(u32 me, Body body) const
    {
        const u32 last_holder = holder_.load();
        body();
        if (const u32 writer = holder_.load(); writer != last_holder) [[unlikely]]
            report(violation::two_holders, "reader ", me, " and writer ", writer,
                   " were both inside");
    }

private:
    plain<u32> holder_;
};

// lock() is false only when its wait was given up, unless the lock has said that it may refuse.
// For a lock() that was false: whether its contender can go on.
template <class Lock>
bool was_only_refused()
{
    return refusing_lock<Lock> ? !current_monitor().fired() : report_unless_given_up();
}

} // namespace locklab::inline LOCKLAB_PLATFORM
