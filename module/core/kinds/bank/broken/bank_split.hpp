// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: a transfer unlocks one account before it locks the other.
//
// Every access is under its lock, but between the two sections the money is in neither account, and
// an audit misses it. The cure, in structures/bank_ordered.hpp, holds both locks.
#pragma once

#include "structures/bank_ordered.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class split_bank : public ordered_bank<Lock> {
public:
    answer transfer(typename ordered_bank<Lock>::local &self, u32 from, u32 to, s64 amount,
                    s64 &left)
    {
        guard payer{this->lock_of(from), self.nodes[0]};
        if (!payer || !this->can_pay(from, amount))
            return payer ? answer::no : answer::gave_up;
        left = add(from, -amount);
        payer.unlock();
        self.dwell(); // the fault: no lock is held here
        const guard payee{this->lock_of(to), self.nodes[0]};
        if (payee)
            add(to, amount);
        return payee ? answer::yes : answer::gave_up;
    }

private:
    s64 add(u32 account, s64 amount)
    {
        return this->accounts_[account].balance.fetch_add(amount, relaxed) + amount;
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
