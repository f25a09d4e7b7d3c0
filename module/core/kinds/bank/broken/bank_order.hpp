// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: a transfer locks the payer, then the payee.
//
// Two transfers in opposite directions each get their first lock, and wait for
// the other's. The cure, in structures/bank_ordered.hpp, locks the lower number first.
#pragma once

#include "structures/bank_ordered.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class unordered_bank : public ordered_bank<Lock> {
public:
    answer transfer(typename ordered_bank<Lock>::local &self, u32 from, u32 to, s64 amount,
                    s64 &left)
    {
        const guard payer{this->lock_of(from), self.nodes[0]};
        if (!payer)
            return answer::gave_up;
        self.dwell();
        const guard payee{this->lock_of(to), self.nodes[1]};
        return payee ? this->pay(self, from, to, amount, left) : answer::gave_up;
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
