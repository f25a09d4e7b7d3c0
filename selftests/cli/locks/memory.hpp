// SPDX-License-Identifier: GPL-2.0-only
//
// Locks that use their memory in other ways than one atomic at a time. They are named as in
// spin.hpp.
#include <locklab/plugin.hpp>

#include <cstring>

using namespace locklab;

template <class Part>
atomic<Part> &part_of(atomic<u32> &word, unsigned index)
{
    return reinterpret_cast<atomic<Part> *>(&word)[index];
}

// The upper half is a count of arrivals, which says nothing about who holds the lock.
template <unsigned Cleared, memory_order Passes>
struct byte_lock {
    bool lock()
    {
        part_of<u16>(word, 1).fetch_add(1, relaxed);
        return spin_until([&] { return (word.fetch_or(1, acquire) & 0xff) == 0; });
    }
    void unlock() { part_of<u8>(word, Cleared).store(0, Passes); }

    atomic<u32> word;
};

using ok_byte = byte_lock<0, release>;
using stuck__another_byte = byte_lock<1, release>;
using data_race__byte_relaxed = byte_lock<0, relaxed>;
LOCKLAB_LOCK(ok_byte);
LOCKLAB_LOCK(stuck__another_byte);
LOCKLAB_LOCK(data_race__byte_relaxed);

// A later store of the same byte ends a release sequence, though one of another byte does not.
struct data_race__released_in_another_byte : ok_byte {
    bool lock()
    {
        return word.load(relaxed) != ~0U &&
               spin_until([&] { return part_of<u8>(word, 0).exchange(1, acquire) == 0; });
    }
    void unlock()
    {
        part_of<u8>(word, 1).store(0, release);
        part_of<u8>(word, 0).store(0, relaxed);
    }
};
LOCKLAB_LOCK(data_race__released_in_another_byte);

// Even x86 lets a load pass a store to another byte of the same word.
template <memory_order Fence>
struct two_flags_in_a_word {
    struct node {
        unsigned me = 0;
    };

    static bool prepare(arena & /*memory*/, unsigned contenders) { return contenders <= 2; }
    static void enrol(node &self, unsigned id) { self.me = id; }

    bool lock(node &self)
    {
        for (word.load(relaxed);;) {
            part_of<u8>(word, self.me).store(1, release);
            fence(Fence);
            if (self.me == 0 || part_of<u8>(word, 0).load(acquire) == 0)
                return self.me != 0 || is_clear(1);
            unlock(self);
            if (!is_clear(0))
                return false;
        }
    }
    void unlock(node &self) { part_of<u8>(word, self.me).store(0, release); }

private:
    bool is_clear(unsigned flag)
    {
        return spin_until([&] { return part_of<u8>(word, flag).load(acquire) == 0; });
    }

    atomic<u32> word;
};

using ok_two_flags = two_flags_in_a_word<seq_cst>;
using data_race__two_flags_unfenced = two_flags_in_a_word<acq_rel>;
LOCKLAB_LOCK(ok_two_flags);
LOCKLAB_LOCK(data_race__two_flags_unfenced);

struct data_race__released_by_an_ordinary_store {
    bool lock()
    {
        return spin_until([&] { return word.exchange(1, acquire) == 0; });
    }
    void unlock() { *reinterpret_cast<u32 *>(&word) = 0; }

    atomic<u32> word;
};
LOCKLAB_LOCK(data_race__released_by_an_ordinary_store);

// MCS, with each way of clearing a node.
enum class clearing { copy, assignment, too_little, too_late };

template <clearing How>
struct cleared_list_lock {
    struct node {
        atomic<node *> next;
        atomic<usize> granted;
    };

    bool lock(node &self)
    {
        static constexpr usize zeros[2] = {};
        if (How == clearing::copy)
            std::memcpy(static_cast<void *>(&self), zeros, sizeof(self));
        if (How == clearing::assignment)
            reinterpret_cast<usize &>(self.next) = reinterpret_cast<usize &>(self.granted) = 0;
        if (How == clearing::too_little)
            std::memset(static_cast<void *>(&self), 0, sizeof(self.next));
        node *ahead = tail.exchange(&self, acq_rel);
        if (How == clearing::too_late)
            __builtin_memset(static_cast<void *>(&self), 0, sizeof(self));
        if (ahead == nullptr)
            return true;
        ahead->next.store(&self, release);
        return spin_until([&] { return self.granted.load(acquire) != 0; });
    }

    void unlock(node &self)
    {
        node *last = &self;
        if (!tail.compare_exchange_strong(last, nullptr, release) &&
            spin_until([&] { return (last = self.next.load(acquire)) != nullptr; }))
            last->granted.store(1, release);
    }

    atomic<node *> tail;
};

using ok_cleared_by_memcpy = cleared_list_lock<clearing::copy>;
using ok_cleared_by_assignment = cleared_list_lock<clearing::assignment>;
using two_holders__half_cleared = cleared_list_lock<clearing::too_little>;
using data_race__cleared_too_late = cleared_list_lock<clearing::too_late>;
LOCKLAB_LOCK(ok_cleared_by_memcpy);
LOCKLAB_LOCK(ok_cleared_by_assignment);
LOCKLAB_LOCK(two_holders__half_cleared);
LOCKLAB_LOCK(data_race__cleared_too_late);

// A waiter leaves a bell on its stack, and does not wait for it to have been rung.
struct use_after_return__bell_on_the_stack {
    [[gnu::noinline]] bool lock()
    {
        atomic<u32> own[64];
        bell.store(own, release);
        return spin_until([&] { return word.exchange(1, acquire) == 0; });
    }
    void unlock()
    {
        word.store(0, release);
        if (atomic<u32> *last = bell.load(acquire))
            last->load(relaxed);
    }

    atomic<u32> word;
    atomic<atomic<u32> *> bell;
};
LOCKLAB_LOCK(use_after_return__bell_on_the_stack);
