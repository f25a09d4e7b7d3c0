// SPDX-License-Identifier: GPL-2.0-only
//
// A lock from another module, as a subject.
#include "registry_core.h"

#include <linux/errno.h>

#include "kinds/catalog.hpp"
#include "kinds/lock/foreign.hpp"
#include "kinds/lock/subject.hpp"

using namespace locklab;

namespace {

template <bool Sleeps, bool Shared>
struct registered {
    static constexpr bool sleeps = Sleeps;
    static constexpr bool queued = true;
    static constexpr lock_abilities can{.try_lock = true, .shared_lock = Shared};

    static const locklab_core_lock *table(const lock_setup &setup)
    {
        return static_cast<const locklab_core_lock *>(setup.implementation);
    }
};

template <bool Sleeps>
subject subject_of(const locklab_core_lock &lock)
{
    return lock.lock_shared != nullptr
               ? lock_subject<foreign_lock<registered<Sleeps, true>>>(lock.name, lock.summary)
               : lock_subject<foreign_lock<registered<Sleeps, false>>>(lock.name, lock.summary);
}

} // namespace

int locklab_core_add_lock(const locklab_core_lock *lock)
{
    subject made = lock->sleeps ? subject_of<true>(*lock) : subject_of<false>(*lock);
    made.parameters = parameters_of(
        {.try_lock = lock->try_lock != nullptr, .shared_lock = lock->lock_shared != nullptr});
    made.platforms = kernel_only;
    made.implementation = lock;
    const addition result = add_subject(made);
    if (result == addition::done)
        return 0;
    return result == addition::name_taken ? -EEXIST : -ENOSPC;
}

void locklab_core_remove_lock(const locklab_core_lock *lock)
{
    remove_subject(lock->name);
}

bool locklab_core_keep_waiting(__u64 *wait, bool preemptible)
{
    static_assert(sizeof(wait_record) <= (LOCKLAB_WAIT_WORDS - 1) * sizeof(*wait));
    if (exchange(wait[0], 1) == 0)
        new (place{&wait[1]}) wait_record(preemptible);
    return keep_waiting(*reinterpret_cast<wait_record *>(&wait[1]));
}
