// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A bank's accounts, each with room for a lock. A bank adds the locking:
//
//   transfer(local &, from, to, amount, left &)   no if the money is not there
//   audit(local &, total &)                       with every account locked
//
// Invariant: an account's version is odd while a transfer is changing it. So
// snapshot() needs no lock: it reads the versions, the balances and the versions
// again, like the reader of a seqlock.
#pragma once

#include "locklab/arena.hpp"
#include "locklab/delay_injector.hpp"
#include "locklab/embedded.hpp"
#include "structures/answer.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class account_table {
public:
    static constexpr u32 most_accounts = 64;

    [[nodiscard]] bool prepare(arena &memory, u32 count, s64 opening_balance,
                               const lock_setup &locks = {})
    {
        return memory.fill(accounts_, count, [&](account &each) {
            each.balance.store(opening_balance, relaxed);
            return set_up(each.lock, memory, locks);
        });
    }

    // False if a transfer got in the way.
    bool snapshot(s64 &total) const
    {
        u64 before = 0;
        for (const account &each : accounts_) {
            const u64 version = each.version.load(acquire);
            if (version % 2 != 0)
                return false;
            before += version;
        }
        total = sum();
        for (const account &each : accounts_)
            before -= each.version.load(relaxed);
        return before == 0;
    }

    void set_label(lock_label /*name*/)
    {
        for (u32 i = 0; i < accounts_.size; ++i)
            label(accounts_[i].lock, {"account", i + 1});
    }

protected:
    struct alignas(cache_line) account {
        embedded<Lock> lock;
        atomic<u64> version;
        atomic<s64> balance;
    };

    bool can_pay(u32 from, s64 amount) const
    {
        return accounts_[from].balance.load(relaxed) >= amount;
    }

    // With both locked. Returns what is left in `from`.
    s64 move(u32 from, u32 to, s64 amount)
    {
        account *const both[] = {&accounts_[from], &accounts_[to]};
        for (account *each : both)
            each->version.store(each->version.load(relaxed) + 1, relaxed);
        // Releases the odd versions to a snapshot that reads either balance.
        const s64 left = both[0]->balance.load(relaxed) - amount;
        both[0]->balance.store(left, release);
        both[1]->balance.store(both[1]->balance.load(relaxed) + amount, release);
        for (account *each : both)
            each->version.store(each->version.load(relaxed) + 1, release);
        return left;
    }

    // The rest of a transfer, once its locks are held.
    answer pay(delay_injector &self, u32 from, u32 to, s64 amount, s64 &left)
    {
        if (!can_pay(from, amount))
            return answer::no;
        self.dwell();
        left = move(from, to, amount);
        return answer::yes;
    }

    s64 sum() const
    {
        s64 total = 0;
        for (const account &each : accounts_)
            total += each.balance.load(acquire);
        return total;
    }

    span<account> accounts_;
};

template <lockable Lock>
using books = account_table<Lock>; // its earlier name

} // namespace locklab::inline LOCKLAB_PLATFORM
