// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The checker's client of a bank: two accounts, and transfers of all that one opened with.
#pragma once

#include "kinds/bank/workload.hpp"

#ifdef LOCKLAB_CHECKING

#include "platforms/model/clients/client.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Bank>
class client_for<bank_workload<Bank>> {
    static constexpr u32 accounts = 2;
    enum : u32 { pay12, pay21, count_locked, count_by_snapshot };

public:
    static constexpr const char *actions[] = {"pay12", "pay21", "audit", "snapshot"};
    static constexpr const char *scripts[] = {
        "pay12 | pay21",          "pay12 | pay12",      "pay12 pay21 | audit",
        "pay12 pay21 | snapshot", "pay12 | irq: pay21", "pay12 | pay21 | audit",
    };
    static constexpr u32 least_threads = 2;
    static constexpr bool for_handlers = true;
    static constexpr u32 longest_mix = 1000;

    bool prepare(arena &memory, u32 /*threads*/, u32 contenders)
    {
        name(bank_, {"subject"});
        if (!memory.fill(locals_, contenders) ||
            !bank_.prepare(memory, accounts, bank_opening_balance, {contenders}))
            return false;
        for (u32 id = 0; id < contenders; ++id)
            enrol_with(bank_, locals_[id], id);
        return true;
    }

    void act(u32 contender, u32 action)
    {
        s64 found = 0;
        if (action == pay12 || action == pay21) {
            bank_.transfer(locals_[contender], action, 1 - action, bank_opening_balance, found);
            check_balance(action, found);
        } else if (action == count_locked) {
            bank_.audit(locals_[contender], found);
            check_total(accounts, found);
        } else if (bank_.snapshot(found)) {
            check_total(accounts, found);
        }
    }

    void audit() { act(0, count_locked); }

private:
    Bank bank_;
    span<typename Bank::local> locals_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM

#endif
