// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A sorted list with a lock for each range of `stride` keys. A walk takes them hand over hand, as
// list_coupled.hpp does its nodes', and so pays for fewer locks.
//
// Invariant: locks are taken in the order of the list, so walks can follow each
// other but neither pass nor deadlock.
// Progress and contexts: those of the lock.
#pragma once

#include "structures/chain.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class coupled_chains {
    struct alignas(cache_line) stretch {
        embedded<Lock> lock;
        chain keys;
    };

public:
    struct local {
        node_of<embedded<Lock>> hands[2];
        bool alone = false; // while filling or draining, which would otherwise be quadratic
    };

    [[nodiscard]] bool prepare(arena &memory, const shape &size)
    {
        lowest_ = size.lowest_key;
        stride_ = static_cast<s64>(size.grain);
        return memory.fill(stretches_, size.capacity / size.grain + 1,
                           [&](stretch &each) { return set_up(each.lock, memory, size.locks()); });
    }

    void enrol(local &self, u32 id)
    {
        for (auto &hand : self.hands)
            enrol_with(stretches_[0].lock, hand, id);
    }

    template <class Action>
    bool with_chain(local &self, s64 key, purpose /*why*/, Action action)
    {
        usize at = self.alone ? static_cast<usize>((key - lowest_) / stride_) : 0;
        if (!stretches_[at].lock.lock(self.hands[at % 2]))
            return false;
        for (s64 end = lowest_ + static_cast<s64>(at + 1) * stride_;
             key >= end && at + 1 < stretches_.size; end += stride_) {
            stretches_[at].keys.seek(key); // it is a list: there is no way but through
            const bool coupled = stretches_[at + 1].lock.lock(self.hands[(at + 1) % 2]);
            stretches_[at].lock.unlock(self.hands[at % 2]);
            if (!coupled)
                return false;
            ++at;
        }
        action(stretches_[at].keys);
        stretches_[at].lock.unlock(self.hands[at % 2]);
        return true;
    }

    void set_label(lock_label name)
    {
        for (stretch &each : stretches_)
            label(each.lock, {name.name, ++name.index});
    }

private:
    span<stretch> stretches_;
    s64 lowest_ = 0;
    s64 stride_ = 1;
};

template <class Lock>
using ranged_list = chained_set<coupled_chains<Lock>>;

} // namespace locklab::inline LOCKLAB_PLATFORM
