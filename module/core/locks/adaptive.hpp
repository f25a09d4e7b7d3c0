// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The tuned lock: a test-and-set lock in front of an MCS queue, with the bounded
// bypass of Dice and Kogan's Fissile locks (2020).
//
// Newcomers try the word once, then queue. Only the head of the queue watches the
// word. It may first keep away for a while, if that has been seen to pay: see pacer.hpp.
// Then it asks for the lock, and the first unlock() that sees the request hands it over.
//
// Invariant: the word's lowest bit is set from an acquisition until a release that
// hands over to nobody. The rest of the word counts the releases.
// Progress: FIFO among waiters, but newcomers may overtake the head for as long as
// its patience lasts.
// Contexts: any, under irq_safe.
#pragma once

#include "locks/mcs.hpp"
#include "locks/pacer.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Pacer>
class basic_adaptive_lock {
public:
    using node = mcs_lock::node;

    [[nodiscard]] bool lock(node &self) { return take() || wait(self); }

    // A waiter's test-and-set changes nothing, so the holder need not use an atomic add.
    void unlock(node & /*self*/)
    {
        const u32 word = word_.load(relaxed);
        const u32 asked = asked_.load(relaxed);
        if (asked == granted_.load(relaxed)) [[likely]] {
            word_.store(word + held, release);
        } else {
            word_.store(word + 2 * held, relaxed);
            granted_.store(asked, release);
        }
    }

    // If the holder sees this, its unlock() hands over.
    bool has_impatient_waiter() const { return asked_.load(relaxed) != granted_.load(relaxed); }

private:
    static constexpr u32 held = 1;

    // Acquires the first release in unlock().
    bool take() { return (word_.fetch_or(held, acquire) & held) == 0; }

    [[gnu::noinline]] bool wait(node &self)
    {
        if (!queue_.lock(self))
            return false;
        begin_waiting();
        pacer_.let_others_pass(&self, [&] { return word_.load(relaxed) / 2; });
        const bool taken = insist();
        queue_.unlock(self);
        return taken;
    }

    bool insist()
    {
        const u32 mine = requests_.load() + 1;
        requests_.store(mine);
        asked_.store(mine, relaxed);
        return spin_until([&] {
            if (granted_.load(acquire) == mine)
                return true;
            if ((word_.load(relaxed) & held) != 0 || !take())
                return false;
            granted_.store(mine, relaxed); // the last holder missed the request
            return true;
        });
    }

    atomic<u32> word_;
    atomic<u32> asked_;   // written by the head
    atomic<u32> granted_; // and by the holder

    // The rest is passed from head to head.
    alignas(cache_line) mcs_lock queue_;
    plain<u32> requests_;
    Pacer pacer_;
};

using adaptive_lock = basic_adaptive_lock<pacer<4096>>;

} // namespace locklab::inline LOCKLAB_PLATFORM
