// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A bank with a lock for each account.
//
// Invariant: everyone takes locks in the order of the accounts' numbers, so no
// cycle of waits can form (Havender, 1968). A balance is tested only under its lock.
// Progress and contexts: those of the lock.
#pragma once

#include "structures/accounts.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class ordered_bank : public account_table<Lock> {
public:
    struct local : delay_injector {
        node_of<embedded<Lock>> nodes[account_table<Lock>::most_accounts];
    };

    void enrol(local &self, u32 id)
    {
        for (auto &node : self.nodes)
            enrol_with(lock_of(0), node, id);
    }

    answer transfer(local &self, u32 from, u32 to, s64 amount, s64 &left)
    {
        const guard first{lock_of(min(from, to)), self.nodes[0]};
        if (!first)
            return answer::gave_up;
        self.dwell();
        const guard second{lock_of(max(from, to)), self.nodes[1]};
        return second ? this->pay(self, from, to, amount, left) : answer::gave_up;
    }

    answer audit(local &self, s64 &total)
    {
        u32 held = 0;
        while (held < this->accounts_.size && lock_of(held).lock(self.nodes[held]))
            ++held;
        const bool all = held == this->accounts_.size;
        total = this->sum();
        while (held-- != 0)
            lock_of(held).unlock(self.nodes[held]);
        return all ? answer::yes : answer::gave_up;
    }

protected:
    embedded<Lock> &lock_of(u32 account) { return this->accounts_[account].lock; }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
