// SPDX-License-Identifier: GPL-2.0-only
//
// The client of a bank: two accounts, and transfers of all that one opened with.
#pragma once

#include "checker/clients/client.hpp"
#include "workloads/bank.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Bank>
class client_for<bank_workload<Bank>> {
    static constexpr s64 opening_balance = 100;
    enum : u32 { pay12, pay21, count_locked, count_by_snapshot };

public:
    static constexpr const char *actions[] = {"pay12", "pay21", "audit", "snapshot"};
    static constexpr const char *scripts[] = {
        "pay12 | pay21",          "pay12 | pay12",      "pay12 pay21 | audit",
        "pay12 pay21 | snapshot", "pay12 | irq: pay21", "pay12 | pay21 | audit",
    };
    static constexpr u32 least_threads = 2;
    static constexpr bool for_handlers = true;

    bool prepare(arena &memory, u32 /*threads*/, u32 contenders)
    {
        name(bank_, {"subject"});
        return memory.fill(locals_, contenders) && bank_.prepare(memory, 2, opening_balance);
    }

    void act(u32 contender, u32 action)
    {
        s64 left = 0;
        s64 total = 2 * opening_balance;
        if (action == pay12 || action == pay21)
            bank_.transfer(locals_[contender], action, 1 - action, opening_balance, left);
        else if (action == count_locked)
            bank_.audit(locals_[contender], total);
        else if (!bank_.snapshot(total))
            return;

        if (left < 0)
            report(violation::overdraft, "account ", action + 1, " is overdrawn");
        if (total != 2 * opening_balance)
            report(violation::wrong_answer, "an audit found ", static_cast<u64>(total));
    }

    void audit() { act(0, count_locked); }

private:
    Bank bank_;
    span<typename Bank::local> locals_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
