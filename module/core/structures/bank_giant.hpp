// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A bank with one lock for all its accounts.
//
// Invariant: the test of a balance and the transfer that relies on it are one
// critical section, so no account is overdrawn and the total never changes.
// Progress and contexts: those of the lock.
#pragma once

#include "structures/books.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class giant_bank : public books<Lock> {
public:
    struct local : window {
        node_of<Lock> lock_node;
    };

    answer transfer(local &self, u32 from, u32 to, s64 amount, s64 &left)
    {
        const guard held{lock_, self.lock_node};
        return held ? this->pay(self, from, to, amount, left) : answer::gave_up;
    }

    answer audit(local &self, s64 &total)
    {
        const guard held{lock_, self.lock_node};
        total = this->sum();
        return held ? answer::yes : answer::gave_up;
    }

    void set_label(lock_label name) { label(lock_, name); }

private:
    alignas(cache_line) with_node<Lock> lock_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
