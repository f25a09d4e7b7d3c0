// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "broken/list.hpp"
#include "catalog/entry.hpp"
#include "structures/hash.hpp"
#include "structures/list_coupled.hpp"
#include "structures/list_locked.hpp"
#include "structures/list_lockfree.hpp"
#include "workloads/set.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

namespace {

constexpr parameter unlocked[] = {set_keys, set_lookups};
constexpr parameter listed[] = {set_keys, set_lookups, lock_choice<spinlocks>};
constexpr parameter coupled[] = {set_keys, set_lookups, set_stride, lock_choice<spinlocks>};
constexpr parameter hashed[] = {set_keys, set_lookups, set_buckets, lock_choice<spinlocks>};

constexpr subject sets[] = {
    over<spinlocks, set_workload, locked_list>(
        {"list", "list_locked", "one lock; allocation outside it", listed}),
    over<spinlocks, set_workload, coupled_list>(
        {"list", "list_coupled", "hand-over-hand locking", coupled}),
    with<set_workload<lockfree_list>>(
        {"list", "list_lockfree", "Harris and Michael's, with hazard pointers", unlocked}),
    broken(with<set_workload<half_locked_list<fixed_lock>>>(
        {"list", "broken_list", "inserts without the lock", unlocked})),
    over<spinlocks, set_workload, giant_hash>(
        {"hash", "hash_giant", "one lock for the table", hashed}),
    over<spinlocks, set_workload, bucket_hash>(
        {"hash", "hash_bucket", "one lock for each bucket", hashed}),
};

} // namespace

span<const subject> set_subjects()
{
    return sets;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
