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

template <bool Sleeps>
struct registered {
    static constexpr bool sleeps = Sleeps;
    static constexpr bool queued = true;

    static const locklab_core_lock *table(const lock_setup &setup)
    {
        return static_cast<const locklab_core_lock *>(setup.implementation);
    }
};

} // namespace

int locklab_core_add_lock(const locklab_core_lock *lock)
{
    subject made = lock->sleeps
                       ? lock_subject<foreign_lock<registered<true>>>(lock->name, lock->summary)
                       : lock_subject<foreign_lock<registered<false>>>(lock->name, lock->summary);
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
