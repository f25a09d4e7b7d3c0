// SPDX-License-Identifier: GPL-2.0-only
#include "plugins/c_locks.hpp"

#include "kinds/lock/subject.hpp"

locklab::model::client_family locklab::model::clients_of(const locklab_c_lock &lock)
{
    client_family family = choose_c_lock(
        lock, []<class Lock>(type<Lock>) { return *factory_for<exclusion_workload<Lock>>; });
    if (lock.try_lock == nullptr) {
        family.actions.size = 1;
        family.scripts = lock_scripts<false>.items();
    }
    return family;
}
