// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: an audit locks one account at a time.
//
// Money moves from an account that it has yet to count to one that it has counted, and is missed.
// Every access is under its lock, and still the total is wrong. The cure, in
// structures/bank_ordered.hpp, holds all the locks at once.
#pragma once

#include "structures/bank_ordered.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class piecemeal_bank : public ordered_bank<Lock> {
public:
    answer audit(typename ordered_bank<Lock>::local &self, s64 &total)
    {
        total = 0;
        for (u32 account = 0; account < this->accounts_.size; ++account) {
            if (const guard held{this->lock_of(account), self.nodes[0]})
                total += this->accounts_[account].balance.load(relaxed);
            else
                return answer::gave_up;
            self.dwell();
        }
        return answer::yes;
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
