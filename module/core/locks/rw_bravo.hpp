// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BRAVO (Dice and Kogan, 2019): while the lock is biased, a reader raises a flag on a cache line of
// its own, and writes nothing that is shared. Otherwise it joins a count in the lock's word.
//
// A writer takes a bit of that word, and waits for the count and, if the lock is biased, for every
// flag. That scan pays only if many reads follow. So the bias is kept, or restored, by a contender
// that has made `Calm` reads for each flag since it last wrote or waited. The paper times
// the scan instead, and hashes all locks' readers into one table.
//
// Invariant: a reader raises its flag and then reads the word; a writer sets its bit and then reads
// the flags. All four are seq_cst, so one sees the other. While unbiased, no flag's reader is
// inside. Progress: no reader enters while a writer has the bit. Whoever finds it taken backs off,
// for longer if that keeps happening, and may starve. Contexts: any, with interrupts off for
// readers too.
#pragma once

#include "locklab/arena.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <u32 Calm>
class basic_rw_bravo_lock {
    struct alignas(2 * cache_line) flag {
        atomic<bool> up;
    };

public:
    struct node {
        flag *own = nullptr;
        u64 calm_reads = 0;
        u32 pauses = 0;
        bool counted = false;
    };

    [[nodiscard]] bool prepare(arena &memory, u32 contenders)
    {
        return memory.fill(flags_, contenders);
    }
    void enrol(node &self, u32 id) { self.own = &flags_[id]; }

    [[nodiscard]] bool lock(node &self)
    {
        return (take_bit() || persist(self, [&] { return take_bit(); })) &&
               readers_leave([](auto have_left) { return spin_until(have_left); });
    }

    [[nodiscard]] bool try_lock(node & /*self*/)
    {
        if (!take_bit())
            return false;
        const bool alone = readers_leave([](auto have_left) { return have_left(); });
        if (!alone)
            word_.fetch_sub(writer, relaxed);
        return alone;
    }

    // Nobody else can have changed the word.
    void unlock(node &self) { word_.store(ends_calm(self) ? 0 : unbiased, release); }

    [[nodiscard]] bool lock_shared(node &self)
    {
        return try_lock_shared(self) || persist(self, [&] { return try_lock_shared(self); });
    }

    [[nodiscard]] bool try_lock_shared(node &self)
    {
        const u32 seen = word_.load(relaxed);
        if ((seen & (writer | unbiased)) == 0) [[likely]]
            return raise_flag(self);
        return (seen & writer) == 0 && join_count(self, seen);
    }

    void unlock_shared(node &self)
    {
        ++self.calm_reads;
        if (self.counted) [[unlikely]]
            leave_count(self);
        else
            self.own->up.store(false, release);
    }

private:
    static constexpr u32 writer = 1;
    static constexpr u32 unbiased = 2;
    static constexpr u32 one_reader = 4;

    // A few microseconds: long enough for the other side to get through many operations alone.
    static constexpr u32 most_pauses = 256;

    bool is_calm(const node &self) const { return self.calm_reads >= Calm * flags_.size; }

    bool ends_calm(node &self) const
    {
        const bool was_calm = is_calm(self);
        self.calm_reads = 0;
        return was_calm;
    }

    template <class Try>
    [[gnu::noinline]] static bool persist(node &self, Try attempt)
    {
        // It has been left in peace for longer than it would pause.
        if (exchange(self.calm_reads, 0) > most_pauses)
            self.pauses = 0;
        return spin_until([&] {
            back_off(self.pauses = min(2 * self.pauses + 1, most_pauses));
            return attempt();
        });
    }

    bool take_bit()
    {
        return (word_.load(relaxed) & writer) == 0 &&
               (word_.fetch_or(writer, seq_cst) & writer) == 0;
    }

    // Acquires the releases in unlock_shared().
    template <class Wait>
    bool readers_leave(Wait wait)
    {
        u32 seen = 0;
        if (!wait([&] { return (seen = word_.load(acquire)) < one_reader; }))
            return false;
        for (usize i = 0; (seen & unbiased) == 0 && i < flags_.size; ++i) {
            if (!wait([&] { return !flags_[i].up.load(seq_cst); }))
                return false;
        }
        return true;
    }

    // This and join_count() acquire the release in unlock().
    bool raise_flag(node &self)
    {
        self.own->up.store(true, seq_cst);
        if ((word_.load(seq_cst) & (writer | unbiased)) == 0) [[likely]]
            return true;
        self.own->up.store(false, release);
        return false;
    }

    bool join_count(node &self, u32 seen)
    {
        return self.counted = word_.compare_exchange_strong(seen, seen + one_reader, acquire);
    }

    // A writer that has its bit looks at the bias only once we have left.
    void leave_count(node &self)
    {
        self.counted = false;
        if (is_calm(self) && ends_calm(self))
            word_.fetch_and(~unbiased, relaxed);
        word_.fetch_sub(one_reader, release);
    }

    atomic<u32> word_;
    span<flag> flags_;
};

using rw_bravo_lock = basic_rw_bravo_lock<8>;

} // namespace locklab::inline LOCKLAB_PLATFORM
