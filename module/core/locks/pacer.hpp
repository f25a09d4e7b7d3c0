// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Decides whether a lock's users should take turns, or its queue's head sit out a streak.
//
// Moving a lock and its data to another CPU can cost as much as many short critical
// sections. Then more gets done if the CPUs take it in long streaks, each out of its own
// cache. But if threads have work to do between acquisitions, a streak wastes the head's.
// Which holds depends on the machine as much as on the program, so it is measured: first
// the rate of acquisitions while taking turns, and then the rate in each streak.
//
// Bound: each head keeps away for at most `Patience` pauses, and those behind it wait as well.
// Contexts: only the head calls the pacer. Nothing that it gets wrong can harm the lock.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// The counts that the pacer goes by. They belong beside the lock word, in a line that holders
// and newcomers have anyway. Each has one writer at a time, so none needs an atomic add.
class traffic {
public:
    // For anyone.
    u32 releases() const { return releases_.load(relaxed); }
    bool takes_turns() const { return waits_left_.load(relaxed) != 0; }

    // For the holder.
    void count_release() { releases_.store(releases() + 1, relaxed); }
    void count_wait()
    {
        if (const u32 left = waits_left_.load(relaxed); left != 0)
            waits_left_.store(left - 1, relaxed);
    }

    // For the head, once it has seen that the turns are over.
    void take_turns_for(u32 waits) { waits_left_.store(waits, relaxed); }

private:
    atomic<u32> releases_;
    atomic<u32> waits_left_;
};

template <u32 Patience, u32 Window = 64, class Traffic = traffic>
class pacer {
public:
    void let_others_pass(const void *head, Traffic &lock)
    {
        if (lock.takes_turns())
            return;
        if (window_ == 0) { // the first wait of all
            take_turns(lock, Window);
            return;
        }
        if (streaks_left_ == 0)
            begin_streaks(lock);
        // Who sat out the last streak is owed this one, though it has lost the race to start.
        const bool owed = exchange(last_to_sit_, head) == head;
        if (!owed && !sit_out_streak(lock)) {
            take_turns(lock, streaks_ == fewest_streaks ? min(4 * window_, 32 * Window) : Window);
            streaks_ = fewest_streaks;
        } else if (--streaks_left_ == 0) {
            take_turns(lock, Window);
            streaks_ = min(4 * streaks_, most_streaks);
        }
    }

private:
    // The longer one way has been winning, the less often the other is tried.
    static constexpr u32 fewest_streaks = 2;
    static constexpr u32 most_streaks = 128;

    // A streak is judged by an early look, in steps, for about as long as so many turns take.
    static constexpr u32 look_turns = 8;
    static constexpr u32 step = max(Patience / 16, 1U);
    static_assert(Patience % step == 0);

    void take_turns(Traffic &lock, u32 waits)
    {
        streaks_left_ = 0;
        window_ = waits;
        began_at_ = ticks();
        releases_at_start_ = lock.releases();
        lock.take_turns_for(waits);
    }

    void begin_streaks(const Traffic &lock)
    {
        const u32 turns = max(lock.releases() - releases_at_start_, 1U);
        look_ticks_ = look_turns * (ticks() - began_at_) / turns;
        streaks_left_ = streaks_;
        last_to_sit_ = nullptr;
    }

    // False, after the look, if taking turns is as fast. Streaks are of equal length if
    // patience allows, so a faster CPU gets no more than a slower.
    bool sit_out_streak(const Traffic &lock) const
    {
        constexpr u32 share = 3 * Patience;
        const u32 start = lock.releases();
        const u64 began = ticks();
        u32 paused = 0;
        u32 passed = 0;
        do {
            back_off(step);
            paused += step;
            const u32 before = exchange(passed, lock.releases() - start);
            if (passed == before) // turns only seem slow when the lock is mostly idle
                return false;
        } while (paused < Patience && ticks() - began < look_ticks_);

        if (passed * look_ticks_ <= look_turns * (ticks() - began))
            return false;
        if (passed < share)
            back_off(min(paused * (share - passed) / passed, Patience - paused));
        return true;
    }

    u32 window_ = 0; // of waits, for which turns are taken
    u32 streaks_ = fewest_streaks;
    u32 streaks_left_ = 0;
    u32 releases_at_start_ = 0;
    u64 began_at_ = 0;
    u64 look_ticks_ = 0; // what look_turns turns took; one may take less than a tick
    const void *last_to_sit_ = nullptr;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
