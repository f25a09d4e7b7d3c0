// SPDX-License-Identifier: GPL-2.0-only
//
// Locks whose faults steady load hides, and right ones like them. A test picks among them with
// LOCKLAB_LOCK.
#pragma once

#include <locklab/plugin.hpp>

using namespace locklab;

enum class futex_fault : u8 {
    none,
    sleeps_on_what_it_saw, // which may be "held, and nobody waits" again by the time it sleeps
    forgets_other_sleepers,
    looks_before_it_releases,
};

template <futex_fault Fault>
class three_states {
    static constexpr u32 vacant = 0;
    static constexpr u32 held = 1;
    static constexpr u32 awaited = 2;

public:
    static constexpr bool sleeps = true;

    bool lock()
    {
        if (take_if_vacant())
            return true;
        for (u32 seen = vacant; (seen = word_.exchange(awaited, acquire)) != vacant;) {
            if (!sleep_while(word_, Fault == futex_fault::sleeps_on_what_it_saw ? seen : awaited))
                return false;
            if (Fault == futex_fault::forgets_other_sleepers && take_if_vacant())
                break;
        }
        return true;
    }

    void unlock()
    {
        const u32 before = word_.load(relaxed);
        const u32 last = word_.exchange(vacant, release);
        if ((Fault == futex_fault::looks_before_it_releases ? before : last) == awaited)
            wake_one(word_);
    }

private:
    bool take_if_vacant()
    {
        u32 seen = vacant;
        return word_.compare_exchange_strong(seen, held, acquire);
    }

    atomic<u32> word_;
};

using right_futex = three_states<futex_fault::none>;
using stale_value = three_states<futex_fault::sleeps_on_what_it_saw>;
using broken_chain = three_states<futex_fault::forgets_other_sleepers>;
using early_look = three_states<futex_fault::looks_before_it_releases>;

struct test_and_set {
    bool lock()
    {
        return spin_until([&] { return word.exchange(1, acquire) == 0; });
    }
    void unlock() { word.store(0, release); }

    atomic<u32> word;
};

// Only after a long wait does it test and then set.
struct racy_slow_path : test_and_set {
    bool lock()
    {
        for (u32 tries = 0; tries < 3000; ++tries) {
            if (word.exchange(1, acquire) == 0)
                return true;
        }
        if (!spin_until([&] { return word.load(acquire) == 0; }))
            return false;
        word.store(1, relaxed);
        return true;
    }
};

struct false_fifo : test_and_set {
    static constexpr bool fifo = true;
};

struct for_two_only : test_and_set {
    static bool prepare(arena & /*memory*/, unsigned contenders) { return contenders <= 2; }
};

struct crashing : test_and_set {
    static void unlock() { __builtin_trap(); }
};

struct looping : test_and_set {
    void unlock() const
    {
        while (word.load(relaxed) != 0) {
        }
    }
};
