// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kinds/bank/broken/bank_audit.hpp"
#include "kinds/bank/broken/bank_check.hpp"
#include "kinds/bank/broken/bank_order.hpp"
#include "kinds/bank/broken/bank_split.hpp"
#include "kinds/bank/client.hpp"
#include "kinds/bank/workload.hpp"
#include "kinds/lock/families.hpp"
#include "structures/bank_giant.hpp"
#include "structures/bank_ordered.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

namespace {

constexpr parameter bank[] = {bank_accounts, bank_audits, bank_audit,
                              lock_choice<checkable_spinlocks>};
constexpr span<const parameter> bank_with_fixed_lock{bank, 3};

constexpr subject subjects[] = {
    over<checkable_spinlocks, bank_workload, giant_bank>(
        {"bank", "bank_giant", "transfers under one lock", bank}),
    over<checkable_spinlocks, bank_workload, ordered_bank>(
        {"bank", "bank_ordered", "a lock for each account, taken in order", bank}),
    broken(over<checkable_spinlocks, bank_workload, unordered_bank>(
        {"bank", "broken_bank_order", "takes two locks in either order", bank})),
    broken(with<bank_workload<early_check_bank<fixed_lock>>>(
        {"bank", "broken_bank_check", "tests the balance outside the lock", bank_with_fixed_lock})),
    broken(with<bank_workload<piecemeal_bank<fixed_lock>>>(
        {"bank", "broken_bank_audit", "audits one account at a time", bank_with_fixed_lock})),
    broken(with<bank_workload<split_bank<fixed_lock>>>(
        {"bank", "broken_bank_split", "unlocks one account before it locks the other",
         bank_with_fixed_lock})),
};

} // namespace

span<const subject> bank_subjects()
{
    return subjects;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
