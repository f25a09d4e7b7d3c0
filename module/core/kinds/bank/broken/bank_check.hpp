// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: the balance is tested before the locks are taken.
//
// Two transfers both see enough money, and both then move it. Every access is
// atomic or locked, and still the account is overdrawn. The cure, in
// structures/bank_ordered.hpp, tests under the locks.
#pragma once

#include "structures/bank_ordered.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class early_check_bank : public ordered_bank<Lock> {
public:
    answer transfer(typename ordered_bank<Lock>::local &self, u32 from, u32 to, s64 amount,
                    s64 &left)
    {
        if (!this->can_pay(from, amount))
            return answer::no;
        self.dwell();
        const guard lower{this->lock_of(min(from, to)), self.nodes[0]};
        if (!lower)
            return answer::gave_up;
        const guard higher{this->lock_of(max(from, to)), self.nodes[1]};
        if (higher)
            left = this->move(from, to, amount);
        return higher ? answer::yes : answer::gave_up;
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
