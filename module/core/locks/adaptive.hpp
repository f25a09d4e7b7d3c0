// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The tuned lock: a test-and-set lock in front of an MCS queue, with the bounded
// bypass of Dice and Kogan's Fissile locks (2020).
//
// A newcomer tries the word, and then queues. Only the head of the queue watches the word.
// It asks for the lock, and the first unlock() that sees the request hands it over.
// The pacer picks one of two refinements, by which has been seen to pay:
//   turns     a newcomer tries a few more times, since a short hold ends sooner than it can queue
//   streaks   the head keeps away for a while before it asks
//
// Invariant: `held_` is set from an acquisition until a release that hands over to nobody.
// `asked_` is set by the head, and cleared only by whoever then holds the lock. A head that
// the watchdog sends away leaves its request, so the lock may then stay held for good.
// Progress: FIFO in the queue, but newcomers may overtake the head for as long as
// its patience lasts.
// Contexts: any, under irq_safe.
#pragma once

#include "locks/mcs.hpp"
#include "locks/pacer.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Pacer, u32 Retries>
class basic_adaptive_lock {
public:
    using node = mcs_lock::node;

    [[nodiscard]] bool lock(node &self) { return take() || retry() || wait(self); }
    [[nodiscard]] bool try_lock(node & /*self*/) { return take(); }

    void unlock(node & /*self*/)
    {
        traffic_.count_release();
        if (!has_impatient_waiter()) [[likely]]
            held_.store(false, release);
        else
            asked_.store(false, release); // the hand-over
    }

    // If the holder sees this, its unlock() hands over.
    bool has_impatient_waiter() const { return asked_.load(relaxed); }

private:
    // Acquires the release of `held_` in unlock().
    bool take() { return !held_.exchange(true, acquire); }

    // During turns, unless the head has asked. Each try waits for the line, so needs no pause.
    bool retry()
    {
        if (!traffic_.takes_turns() || has_impatient_waiter())
            return false;
        for (u32 left = Retries; left != 0; --left) {
            if (take()) {
                traffic_.count_wait();
                return true;
            }
        }
        return false;
    }

    [[gnu::noinline]] bool wait(node &self)
    {
        if (!queue_.lock(self))
            return false;
        begin_waiting();
        pacer_.let_others_pass(&self, traffic_);
        const bool taken = insist();
        if (taken)
            traffic_.count_wait();
        queue_.unlock(self);
        return taken;
    }

    bool insist()
    {
        asked_.store(true, relaxed);
        return spin_until([&] {
            if (!asked_.load(acquire)) // acquires the hand-over
                return true;
            if (held_.load(relaxed) || !take())
                return false;
            asked_.store(false, relaxed); // the last holder missed the request
            return true;
        });
    }

    atomic<bool> held_;
    atomic<bool> asked_;
    traffic traffic_;

    // The rest is passed from head to head.
    alignas(cache_line) mcs_lock queue_;
    Pacer pacer_;
};

using adaptive_lock = basic_adaptive_lock<pacer<4096>, 8>;

} // namespace locklab::inline LOCKLAB_PLATFORM
