// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Decides whether the head of a lock's queue should ask for it at once, or sit out a streak.
//
// Moving a lock and its data to another CPU can cost as much as many short critical
// sections. Then more gets done if the CPUs take it in long streaks, each out of its own
// cache. But if threads have work to do between acquisitions, a streak wastes the head's.
// Which holds depends on the machine as much as on the program, so it is measured: first
// the rate of acquisitions while taking turns, and then the rate in each streak.
//
// Bound: the head keeps away for at most `Patience` pauses.
// Contexts: only the head calls it. Nothing that it gets wrong can harm the lock.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <u32 Patience, u32 Window = 32>
class pacer {
public:
    // count() is the lock's acquisitions so far.
    template <class Count>
    void let_others_pass(const void *head, Count count)
    {
        if (streaks_left_ == 0 && !measure_turns(count))
            return;
        // Who sat out the last streak is owed this one, though it has lost the race to start.
        if (exchange(last_to_sit_, head) == head)
            return;

        if (!sit_out_streak(count)) {
            take_turns(streaks_ == fewest_streaks ? min(4U * window_, 64 * Window) : Window);
            streaks_ = fewest_streaks;
        } else if (--streaks_left_ == 0) {
            take_turns(Window);
            streaks_ = min<u16>(4 * streaks_, most_streaks);
        }
    }

private:
    // The longer one way has been winning, the less often the other is tried.
    static constexpr u16 fewest_streaks = 2;
    static constexpr u16 most_streaks = 128;

    void take_turns(u32 waits)
    {
        streaks_left_ = 0;
        waits_left_ = window_ = static_cast<u16>(waits);
    }

    // True at the end of a window of waits.
    template <class Count>
    bool measure_turns(Count count)
    {
        if (waits_left_ == window_) {
            began_at_ = ticks();
            count_at_start_ = count();
        }
        if (--waits_left_ != 0)
            return false;
        ticks_per_turn_ = (ticks() - began_at_) / max(count() - count_at_start_, 1U);
        streaks_left_ = streaks_;
        last_to_sit_ = nullptr;
        return true;
    }

    // One early look tells the streak's rate. False, at once, if taking turns is as fast.
    // Streaks are of equal length if patience allows, so a faster CPU gets no more than a slower.
    template <class Count>
    bool sit_out_streak(Count count)
    {
        constexpr u32 share = 2 * Patience;
        constexpr u32 step = max(Patience / 16, 1U);
        const u32 start = count();
        const u64 began = ticks();
        u32 paused = 0;
        do {
            back_off(step);
            paused += step;
        } while (paused < Patience && ticks() - began < 8 * ticks_per_turn_);

        const u32 passed = count() - start;
        if (passed * ticks_per_turn_ <= ticks() - began)
            return false;
        if (passed < share)
            back_off(min(paused * (share - passed) / passed, Patience - paused));
        return true;
    }

    u16 window_ = Window;
    u16 waits_left_ = Window;
    u16 streaks_ = fewest_streaks;
    u16 streaks_left_ = 0;
    u32 count_at_start_ = 0;
    u64 began_at_ = 0;
    u64 ticks_per_turn_ = 0;
    const void *last_to_sit_ = nullptr;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
