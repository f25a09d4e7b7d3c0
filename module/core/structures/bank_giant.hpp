// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A bank with one lock for all its accounts.
//
// Invariant: the test of a balance and the transfer that relies on it are one
// critical section, so no account is overdrawn and the total never changes.
// Progress and contexts: those of the lock.
#pragma once

#include "structures/accounts.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class giant_bank : public account_table<Lock> {
public:
    struct local : delay_injector {
        node_of<Lock> lock_node;
    };

    [[nodiscard]] bool prepare(arena &memory, u32 count, s64 opening_balance,
                               const lock_setup &locks = {})
    {
        return set_up(lock_, memory, locks) &&
               account_table<Lock>::prepare(memory, count, opening_balance, locks);
    }
    void enrol(local &self, u32 id) { enrol_with(lock_, self.lock_node, id); }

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
