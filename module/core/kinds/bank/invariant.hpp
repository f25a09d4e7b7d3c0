// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What makes a bank right, for the measuring loop and the checker alike.
#pragma once

#include "locklab/monitor.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

inline constexpr s64 bank_opening_balance = 100;

// No transfer overdraws the account that pays.
inline void check_balance(u32 account, s64 left)
{
    if (left < 0) [[unlikely]]
        report(violation::overdraft, "account ", account + 1, " was overdrawn by ",
               static_cast<u64>(-left));
}

// Every audit finds the money that the bank opened with.
inline void check_total(u32 accounts, s64 total)
{
    if (total != bank_opening_balance * accounts) [[unlikely]]
        report(violation::wrong_answer, "an audit found ", static_cast<u64>(total),
               " in a bank of ", static_cast<u64>(bank_opening_balance * accounts));
}

} // namespace locklab::inline LOCKLAB_PLATFORM
