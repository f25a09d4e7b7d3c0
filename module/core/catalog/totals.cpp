// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <locklab/peers.hpp>

#include "broken/bank_check.hpp"
#include "broken/bank_order.hpp"
#include "broken/bitfield.hpp"
#include "catalog/entry.hpp"
#include "structures/bank_giant.hpp"
#include "structures/bank_ordered.hpp"
#include "structures/counter_sloppy.hpp"
#include "structures/counters.hpp"
#include "structures/flag_words.hpp"
#include "workloads/bank.hpp"
#include "workloads/counter.hpp"
#include "workloads/flags.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class linux_percpu_counter_peer;

namespace {

constexpr parameter locked[] = {lock_choice<spinlocks>};
constexpr parameter sloppy[] = {counter_threshold};
constexpr parameter bank[] = {bank_accounts, bank_audits, bank_audit,
                              lock_choice<checkable_spinlocks>};
constexpr span<const parameter> bank_with_fixed_lock{bank, 3};

constexpr subject totals[] = {
    over<spinlocks, counter_workload, locked_counter>(
        {"counter", "counter_locked", "a count behind a lock", locked}),
    with<counter_workload<atomic_counter>>({"counter", "counter_atomic", "one atomic add"}),
    with<counter_workload<cas_counter>>(
        {"counter", "counter_cas", "a CAS loop that can apply any function"}),
    with<counter_workload<sloppy_counter>>(
        {"counter", "counter_sloppy", "per-CPU counts, flushed at a threshold", sloppy}),
    peer<counter_workload, linux_percpu_counter_peer>(
        kernel_only, {"counter", "linux_percpu_counter", "percpu_counter_add_batch()", sloppy}),

    over<checkable_spinlocks, bank_workload, giant_bank>(
        {"bank", "bank_giant", "transfers under one lock", bank}),
    over<checkable_spinlocks, bank_workload, ordered_bank>(
        {"bank", "bank_ordered", "a lock for each account, taken in order", bank}),
    broken(over<checkable_spinlocks, bank_workload, unordered_bank>(
        {"bank", "broken_bank_order", "takes two locks in either order", bank})),
    broken(with<bank_workload<early_check_bank<fixed_lock>>>(
        {"bank", "broken_bank_check", "tests the balance outside the lock", bank_with_fixed_lock})),

    with<flags_workload<flag_words, fixed_lock>>(
        {"flags", "flag_words", "flags under different locks, in a word each"}),
    broken(with<flags_workload<flag_bits, fixed_lock>>(
        {"flags", "broken_bitfield", "flags under different locks share a word"})),
};

} // namespace

span<const subject> total_subjects()
{
    return totals;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
