// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The tuned lock: a compare-and-swap lock in front of an MCS queue, with the
// bounded bypass of Dice and Kogan's Fissile locks (2020).
//
// Newcomers try the word once, then queue. Only the head of the queue watches
// the word. Moving the lock and its data to another CPU costs as much as many
// short critical sections, so when the head sees one CPU taking the lock again
// and again it keeps away, and lets that CPU work out of its own cache.
//
// Invariant: the word is `vacant` unless someone holds the lock or it is
// reserved for the head.
// Progress: FIFO among waiters, but newcomers may overtake the head for up to
// `Patience` pauses. Then it asks for the lock, and the first unlock() that
// sees the request reserves the lock for it.
// Contexts: any, under irq_safe.
#pragma once

#include "locks/mcs.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <u32 Patience, u32 Glance>
class basic_adaptive_lock {
public:
    using node = mcs_lock::node;

    [[nodiscard]] bool lock(node &self) { return take(vacant) || wait(self); }

    void unlock(node & /*self*/)
    {
        releases_.store(releases_.load(relaxed) + 1, relaxed);
        word_.store(leave_as_.load(relaxed), release);
    }

    // If the holder sees this, its unlock() reserves the lock.
    bool has_impatient_waiter() const { return leave_as_.load(relaxed) == reserved; }

private:
    enum state : u32 { vacant, held, reserved };

    // Acquires the release in unlock().
    bool take(u32 from) { return word_.compare_exchange_strong(from, held, acquire); }

    [[gnu::noinline]] bool wait(node &self)
    {
        if (!queue_.lock(self))
            return false;
        const bool taken = take_politely() || insist();
        queue_.unlock(self);
        return taken;
    }

    bool take_politely()
    {
        u32 seen = releases_.load(relaxed);
        // Whoever ended a streak is owed one, though it has not got going yet.
        if (in_streaks_.load())
            return sit_out_streak(seen, Patience);

        for (u32 waited = 0; waited < Patience; waited += Glance) {
            back_off(Glance);
            const u32 releases = releases_.load(relaxed);
            if (releases - exchange(seen, releases) > 1)
                return sit_out_streak(releases, Patience - waited);
            if (word_.load(relaxed) == vacant && take(vacant))
                return true;
        }
        return false;
    }

    // Every streak gets the same number of acquisitions if patience allows, so
    // that a faster CPU gets no more than a slower. One look tells the rate, and
    // whether it is a streak at all. Always false: the lock is not taken.
    bool sit_out_streak(u32 start, u32 patience)
    {
        constexpr u32 share = Patience + Patience / 2;
        const u32 first = patience / 4;
        back_off(first);
        const u32 taken = releases_.load(relaxed) - start;
        in_streaks_.store(taken > first / Glance);
        if (in_streaks_.load() && taken < share)
            back_off(min(first * (share - taken) / taken, patience - first));
        return false;
    }

    bool insist()
    {
        leave_as_.store(reserved, relaxed);
        const bool taken = spin_until([&] {
            const u32 word = word_.load(relaxed);
            return word != held && take(word);
        });
        // Under the lock, so no later holder sees the request.
        leave_as_.store(vacant, relaxed);
        return taken;
    }

    atomic<u32> word_;
    atomic<u32> leave_as_; // what unlock() stores; written by the head
    atomic<u32> releases_; // written by the holder; a hint to the head
    alignas(cache_line) mcs_lock queue_;
    plain<bool> in_streaks_; // passed from head to head
};

using adaptive_lock = basic_adaptive_lock<1024, 4>;

} // namespace locklab::inline LOCKLAB_PLATFORM
