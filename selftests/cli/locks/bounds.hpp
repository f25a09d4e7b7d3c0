// SPDX-License-Identifier: GPL-2.0-only
//
// Locks whose faults lie past two threads, two tries or a few acquisitions, and right ones of the
// same forms. They are named as in spin.hpp.
#include <locklab/plugin.hpp>

using namespace locklab;

struct word_lock {
    bool take(memory_order order = acquire) { return word.exchange(1, order) == 0; }
    void unlock() { word.store(0, release); }

    atomic<u32> word;
};

// It goes wrong only after it has won, and only if that took long.
template <u32 Tries>
struct bitter_lock : word_lock {
    bool lock()
    {
        u32 tries = 0;
        const bool held = spin_until([&] { return ++tries != 0 && take(); });
        if (tries > Tries)
            unlock();
        return held;
    }
};

using two_holders__bitter_at_once = bitter_lock<1>;
using two_holders__bitter_after_100000 = bitter_lock<100'000>;
LOCKLAB_LOCK(two_holders__bitter_at_once);
LOCKLAB_LOCK(two_holders__bitter_after_100000);

struct data_race__after_a_million_tries : word_lock {
    bool lock()
    {
        for (u32 tries = 0; tries < 1'000'000; ++tries) {
            if (take())
                return true;
        }
        return spin_until([&] { return take(relaxed); });
    }
};
LOCKLAB_LOCK(data_race__after_a_million_tries);

struct ok_counting_its_misses : word_lock {
    bool lock()
    {
        for (u32 tries = 0; tries < 100; ++tries) {
            if (take())
                return true;
            misses.fetch_add(1, relaxed);
        }
        return spin_until([&] { return take(); });
    }

    atomic<u32> misses;
};
LOCKLAB_LOCK(ok_counting_its_misses);

// Only a waiter at the moment of the wrap shows the difference.
template <bool Ordered>
struct short_ticket_lock {
    bool lock()
    {
        const u16 mine = next.fetch_add(1, relaxed);
        return spin_until([&] {
            const u16 now = serving.load(acquire);
            return Ordered ? now >= mine : now == mine;
        });
    }
    void unlock() { serving.store(static_cast<u16>(serving.load(relaxed) + 1), release); }

    atomic<u16> next;
    atomic<u16> serving;
};

using ok_short_tickets = short_ticket_lock<false>;
using two_holders__tickets_compared_by_size = short_ticket_lock<true>;
LOCKLAB_LOCK(ok_short_tickets);
LOCKLAB_LOCK(two_holders__tickets_compared_by_size);

// After so many hand-overs in a row it takes a rest, and forgets to release.
struct data_race__at_the_end_of_a_batch : ok_short_tickets {
    void unlock()
    {
        const u16 successor = static_cast<u16>(serving.load(relaxed) + 1);
        batch = next.load(relaxed) != successor ? batch + 1 : 0;
        serving.store(successor, batch == 256 ? relaxed : release);
    }

    u32 batch = 0;
};
LOCKLAB_LOCK(data_race__at_the_end_of_a_batch);

// Four slots are enough for four threads.
struct two_holders__five_in_four_slots {
    struct node {
        u32 slot = 0;
    };

    bool lock(node &self)
    {
        self.slot = next.fetch_add(1, acq_rel) % 4;
        return spin_until([&] { return open[self.slot].load(acquire) != 0; });
    }
    void unlock(node &self)
    {
        open[self.slot].store(0, relaxed);
        open[(self.slot + 1) % 4].store(1, release);
    }

    atomic<u32> open[4] = {{1}};
    atomic<u32> next;
};
LOCKLAB_LOCK(two_holders__five_in_four_slots);

// It masks on its slow path alone, and so is not one that leaves masking to its caller.
struct stuck__masks_only_when_it_waits : word_lock {
    struct node {
        bool masked = false;
        unsigned long flags = 0;
    };

    bool lock(node &self)
    {
        self.masked = !take();
        if (!self.masked)
            return true;
        self.flags = irq_save().flags;
        return spin_until([&] { return take(); });
    }
    void unlock(node &self)
    {
        word_lock::unlock();
        if (self.masked)
            irq_restore(self.flags);
    }
};
LOCKLAB_LOCK(stuck__masks_only_when_it_waits);

struct ok_masking_for_a_moment : word_lock {
    bool lock()
    {
        irq_restore(irq_save().flags);
        return spin_until([&] { return take(); });
    }
};
LOCKLAB_LOCK(ok_masking_for_a_moment);

struct stuck__try_lock_keeps_its_ticket : ok_short_tickets {
    bool try_lock() { return next.fetch_add(1, relaxed) == serving.load(acquire); }
};
LOCKLAB_LOCK(stuck__try_lock_keeps_its_ticket);

// Its doorway may take several tries, which are no wait.
struct ok_fifo_by_compare_exchange : ok_short_tickets {
    static constexpr bool fifo = true;

    bool lock()
    {
        u16 mine = 0;
        return spin_until([&] {
                   mine = next.load(relaxed);
                   return next.compare_exchange_weak(mine, static_cast<u16>(mine + 1), relaxed);
               }) &&
               spin_until([&] { return serving.load(acquire) == mine; });
    }
    bool try_lock()
    {
        u16 mine = serving.load(acquire);
        return next.compare_exchange_strong(mine, static_cast<u16>(mine + 1), relaxed);
    }
};
LOCKLAB_LOCK(ok_fifo_by_compare_exchange);

struct out_of_order__newcomers_barge : word_lock {
    static constexpr bool fifo = true;

    bool lock()
    {
        if (take())
            return true;
        const bool held = queue.lock() && spin_until([&] { return take(); });
        queue.unlock();
        return held;
    }

    ok_short_tickets queue;
};
LOCKLAB_LOCK(out_of_order__newcomers_barge);
