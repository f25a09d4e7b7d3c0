// SPDX-License-Identifier: GPL-2.0-only
//
// Test-and-set locks that differ in how they wait. They are named as in spin.hpp.
#include <locklab/plugin.hpp>

#include <cstdlib>

using namespace locklab;

struct word_lock {
    bool take(memory_order order = acquire) { return word.exchange(1, order) == 0; }
    void unlock() { word.store(0, release); }

    atomic<u32> word;
};

struct ok_backing_off : word_lock {
    bool lock()
    {
        u32 tries = 0;
        return spin_until([&] {
            back_off(++tries % 64);
            return take();
        });
    }
};
LOCKLAB_LOCK(ok_backing_off);

struct ok_looping_around_the_wait : word_lock {
    bool lock()
    {
        for (u32 expected = 0; !word.compare_exchange_weak(expected, 1, acquire); expected = 0) {
            if (!spin_until([&] { return word.load(relaxed) == 0; }))
                return false;
        }
        return true;
    }
};
LOCKLAB_LOCK(ok_looping_around_the_wait);

template <memory_order Acquires>
struct fenced_lock : word_lock {
    bool lock()
    {
        const bool held = spin_until([&] { return take(relaxed); });
        fence(Acquires);
        return held;
    }
};

using ok_fenced = fenced_lock<acquire>;
using data_race__wrong_fence = fenced_lock<release>;
LOCKLAB_LOCK(ok_fenced);
LOCKLAB_LOCK(data_race__wrong_fence);

struct two_holders__expected_not_reset : word_lock {
    bool lock()
    {
        u32 expected = 0;
        return spin_until([&] { return word.compare_exchange_strong(expected, 1, acquire); });
    }
};
LOCKLAB_LOCK(two_holders__expected_not_reset);

// Only its slow path is wrong.
template <memory_order Slow>
struct patient_lock : word_lock {
    bool lock()
    {
        u32 tries = 0;
        return spin_until([&] { return ++tries > 1000 || take(); }) &&
               (tries <= 1000 || spin_until([&] { return take(Slow); }));
    }
};

using ok_patient = patient_lock<acquire>;
using data_race__after_a_thousand_tries = patient_lock<relaxed>;
LOCKLAB_LOCK(ok_patient);
LOCKLAB_LOCK(data_race__after_a_thousand_tries);

// Two threads make the same tries, and only one of them ever gives up.
struct two_holders__first_comer_barges : word_lock {
    bool lock()
    {
        const bool first = arrivals.fetch_add(1, relaxed) == 0;
        u32 tries = 0;
        return spin_until([&] { return take() || (++tries > 50 && first); });
    }

    atomic<u32> arrivals;
};
LOCKLAB_LOCK(two_holders__first_comer_barges);

struct ok_trying_before_it_waits : word_lock {
    bool lock()
    {
        u32 tries = 0;
        while (++tries < 10) {
            if (take())
                return true;
        }
        return spin_until([&] { return ++tries != 0 && take(); });
    }
};
LOCKLAB_LOCK(ok_trying_before_it_waits);

struct ok_with_an_atomic_on_its_stack : word_lock {
    bool lock()
    {
        const atomic<bool> wanted{true};
        return spin_until([&] { return wanted.load(relaxed) && take(); });
    }
};
LOCKLAB_LOCK(ok_with_an_atomic_on_its_stack);

struct ok_napping : word_lock {
    static constexpr bool sleeps = true;

    bool lock()
    {
        while (!take()) {
            if (!sleep_while(word, 1, now() + microseconds(100)))
                return false;
        }
        return true;
    }
};
LOCKLAB_LOCK(ok_napping);

template <u32 Retaken>
struct sleeping_word : word_lock {
    static constexpr bool sleeps = true;

    bool lock()
    {
        for (u32 as = 1, seen = 0; !word.compare_exchange_strong(seen, as, acquire); seen = 0) {
            if (seen == 2 || word.compare_exchange_strong(seen, 2, relaxed)) {
                if (!sleep_while(word, 2))
                    return false;
                as = Retaken;
            }
        }
        return true;
    }

    void unlock()
    {
        if (word.exchange(0, release) == 2)
            wake_one(word);
    }
};

using ok_sleeping = sleeping_word<2>;
using lost_wakeup__forgets_other_sleepers = sleeping_word<1>;
LOCKLAB_LOCK(ok_sleeping);
LOCKLAB_LOCK(lost_wakeup__forgets_other_sleepers);

struct invalid_order__load_that_releases : word_lock {
    bool lock()
    {
        return spin_until([&] { return word.load(release) == 0 && take(); });
    }
};
LOCKLAB_LOCK(invalid_order__load_that_releases);

struct wrong_answer__gives_up : word_lock {
    bool lock() { return take(); }
};
LOCKLAB_LOCK(wrong_answer__gives_up);

struct ok_looping_on_the_word : word_lock {
    bool lock()
    {
        const bool looked_free = spin_until([&] { return word.load(relaxed) == 0; });
        while (looked_free && !take()) {
        }
        return looked_free;
    }
};
LOCKLAB_LOCK(ok_looping_on_the_word);

struct endless_loop__on_nothing : word_lock {
    static bool lock()
    {
        for (;;)
            asm volatile("");
    }
};
LOCKLAB_LOCK(endless_loop__on_nothing);

struct crash__null_pointer : word_lock {
    bool lock() { return next.load(relaxed)->take(); }

    atomic<word_lock *> next;
};
LOCKLAB_LOCK(crash__null_pointer);

struct crash__exits : word_lock {
    static bool lock() { std::_Exit(0); }
};
LOCKLAB_LOCK(crash__exits);
