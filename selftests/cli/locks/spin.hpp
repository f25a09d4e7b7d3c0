// SPDX-License-Identifier: GPL-2.0-only
//
// Locks that are not in the catalog, each right and then subtly wrong. The name of a wrong one
// starts with the violation that test_check.py expects.
#include <locklab/plugin.hpp>

using namespace locklab;

// Anderson's array lock (1990).
template <bool Resets, memory_order Passes>
class array_lock {
public:
    struct node {
        unsigned slot = 0;
    };

    array_lock() { open_[0].store(true, relaxed); }
    static bool prepare(arena & /*memory*/, unsigned contenders) { return contenders <= 4; }

    bool lock(node &self)
    {
        self.slot = next_.fetch_add(1, acq_rel) % 4;
        return spin_until([&] { return open_[self.slot].load(acquire); });
    }

    void unlock(node &self)
    {
        if (Resets)
            open_[self.slot].store(false, relaxed);
        open_[(self.slot + 1) % 4].store(true, Passes);
    }

private:
    atomic<bool> open_[4];
    atomic<unsigned> next_;
};

using ok_array = array_lock<true, release>;
using data_race__array_relaxed = array_lock<true, relaxed>;
using two_holders__array_left_open = array_lock<false, release>;
LOCKLAB_LOCK(ok_array);
LOCKLAB_LOCK(data_race__array_relaxed);
LOCKLAB_LOCK(two_holders__array_left_open);

// An MCS lock whose waiter raises its flag before the swap.
template <memory_order Swaps, memory_order Links, bool Weak = false, bool Clears = true>
class list_lock {
public:
    struct node {
        atomic<node *> next;
        atomic<int> blocked;
    };

    bool lock(node &self)
    {
        if (Clears)
            self.next.store(nullptr, relaxed);
        self.blocked.store(1, relaxed);
        node *ahead = tail_.exchange(&self, Swaps);
        if (ahead != nullptr)
            ahead->next.store(&self, Links);
        return ahead == nullptr || spin_until([&] { return self.blocked.load(acquire) == 0; });
    }

    void unlock(node &self)
    {
        node *me = &self;
        if (self.next.load(acquire) == nullptr &&
            (Weak ? tail_.compare_exchange_weak(me, nullptr, release)
                  : tail_.compare_exchange_strong(me, nullptr, release)))
            return;
        if (spin_until([&] { return self.next.load(acquire) != nullptr; }))
            self.next.load(relaxed)->blocked.store(0, release);
    }

private:
    atomic<node *> tail_;
};

using ok_list = list_lock<acq_rel, release>;
using stuck__list_link_overwritten = list_lock<acquire, release>;
using stuck__list_hand_over_overwritten = list_lock<acq_rel, relaxed>;
using stuck__list_weak_cas = list_lock<acq_rel, release, true>;
using stuck__list_stale_next = list_lock<acq_rel, release, false, false>;
LOCKLAB_LOCK(ok_list);
LOCKLAB_LOCK(stuck__list_link_overwritten);
LOCKLAB_LOCK(stuck__list_hand_over_overwritten);
LOCKLAB_LOCK(stuck__list_weak_cas);
LOCKLAB_LOCK(stuck__list_stale_next);

// Dekker's, for two. Its nodes number themselves.
template <memory_order Fence>
class dekker_lock {
    static inline unsigned nodes = 0;

public:
    struct node {
        unsigned me = nodes++;
    };

    static bool prepare(arena & /*memory*/, unsigned contenders) { return contenders <= 2; }

    bool lock(node &self)
    {
        for (;;) {
            wants_[self.me].store(true, relaxed);
            fence(Fence);
            if (!wants_[1 - self.me].load(acquire))
                return true;
            if (turn_.load(relaxed) == self.me)
                return spin_until([&] { return !wants_[1 - self.me].load(acquire); });
            wants_[self.me].store(false, release);
            if (!spin_until([&] { return turn_.load(relaxed) == self.me; }))
                return false;
        }
    }

    void unlock(node &self)
    {
        turn_.store(1 - self.me, relaxed);
        wants_[self.me].store(false, release);
    }

private:
    atomic<bool> wants_[2];
    atomic<unsigned> turn_;
};

using ok_dekker = dekker_lock<seq_cst>;
using two_holders__dekker_weak_fence = dekker_lock<acq_rel>;
LOCKLAB_LOCK(ok_dekker);
LOCKLAB_LOCK(two_holders__dekker_weak_fence);

// Each failed try changes the word, and should change it back.
template <bool Undoes>
class counting_lock {
public:
    bool lock()
    {
        return spin_until([&] {
            const bool first = word_.fetch_add(1, acquire) == 0;
            if (!first && Undoes)
                word_.fetch_sub(1, relaxed);
            return first;
        });
    }

    void unlock() { word_.fetch_sub(1, release); }

private:
    atomic<long> word_;
};

using ok_counting = counting_lock<true>;
using stuck__counting_no_undo = counting_lock<false>;
LOCKLAB_LOCK(ok_counting);
LOCKLAB_LOCK(stuck__counting_no_undo);

// The holder's ticket is an ordinary member.
template <bool UnderTheLock>
class remembering_lock final {
public:
    bool lock()
    {
        const unsigned char mine = next_.fetch_add(1, relaxed);
        if (!UnderTheLock)
            holder_ = mine;
        const bool held = spin_until([&] { return serving_.load(acquire) == mine; });
        if (UnderTheLock)
            holder_ = mine;
        return held;
    }

    void unlock() { serving_.store(holder_ + 1, release); }

private:
    atomic<unsigned char> next_{255};
    atomic<unsigned char> serving_{255};
    unsigned char holder_ = 0;
};

using ok_remembering = remembering_lock<true>;
using data_race__remembering_too_early = remembering_lock<false>;
LOCKLAB_LOCK(ok_remembering);
LOCKLAB_LOCK(data_race__remembering_too_early);
