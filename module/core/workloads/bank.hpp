// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The workload of a bank: transfers of random amounts between random accounts,
// and audits among them. No transfer may overdraw, and every audit must find
// the opening total.
#pragma once

#include "measure/measured.hpp"
#include "structures/books.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

inline constexpr const char *audit_names[] = {"lock", "snapshot"};
inline constexpr parameter bank_accounts =
    number_parameter("accounts", 16, 2, 64, "accounts in the bank");
inline constexpr parameter bank_audits =
    number_parameter("audits", 1, 0, 100, "percent of the operations");
inline constexpr parameter bank_audit =
    choice_parameter("audit", "lock", audit_names, "lock every account, or first try a snapshot");

template <class Bank>
class bank_workload {
    static constexpr s64 opening_balance = 100;
    static_assert(bank_accounts.most <= Bank::most_accounts);

public:
    struct alignas(cache_line) local : Bank::local {
        u64 audits = 0;
        u64 snapshots = 0;
    };

    bool prepare(arena &memory, const run_plan &plan)
    {
        accounts_ = static_cast<u32>(plan.chosen[bank_accounts]);
        audits_ = static_cast<u32>(plan.chosen[bank_audits]);
        by_snapshot_ = plan.chosen[bank_audit] != 0;
        if (!bank_.prepare(memory, accounts_, opening_balance))
            return false;
        bank_.set_label({plan.name});
        return true;
    }

    template <class Turn>
    bool step(local &own, Turn &turn)
    {
        own.arm(turn.hold_turns);
        random_source &random = turn.self.random;
        const answer result =
            random.below(100) < audits_ ? check_total(own) : transfer(own, random);
        turn.served();
        return result != answer::gave_up;
    }

    void audit(span<local> locals, u64 /*operations*/)
    {
        u64 audits = 0;
        u64 snapshots = 0;
        for (const local &each : locals) {
            audits += each.audits;
            snapshots += each.snapshots;
        }
        current_monitor().note("audits", audits);
        if (by_snapshot_)
            current_monitor().note("snapshots", snapshots);
        check_total(locals[0]);
    }

private:
    answer transfer(local &own, random_source &random)
    {
        const u32 from = random.below(accounts_);
        const u32 to = (from + 1 + random.below(accounts_ - 1)) % accounts_;
        s64 left = 0;
        const answer result =
            bank_.transfer(own, from, to, 1 + random.below(opening_balance), left);
        if (left < 0) [[unlikely]]
            report(violation::overdraft, "account ", from + 1, " was overdrawn by ",
                   static_cast<u64>(-left));
        return result;
    }

    // A snapshot can fail for ever, so after a few tries the audit locks.
    answer check_total(local &own)
    {
        constexpr u32 tries = 8;
        s64 total = 0;
        bool read = false;
        for (u32 i = 0; by_snapshot_ && !read && i < tries; ++i)
            read = bank_.snapshot(total);
        if (!read && bank_.audit(own, total) == answer::gave_up)
            return answer::gave_up;

        ++own.audits;
        own.snapshots += read ? 1 : 0;
        if (total != opening_balance * accounts_) [[unlikely]]
            report(violation::wrong_answer, "an audit found ", static_cast<u64>(total),
                   " in a bank of ", static_cast<u64>(opening_balance * accounts_));
        return answer::yes;
    }

    u32 accounts_ = 0;
    u32 audits_ = 0;
    bool by_snapshot_ = false;
    alignas(2 * cache_line) Bank bank_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
