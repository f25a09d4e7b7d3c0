// SPDX-License-Identifier: GPL-2.0-only
#include "plugins/c_locks.hpp"

#include "harness/any_lock.hpp"
#include "kinds/lock/subject.hpp"
#include "platforms/native/runner.hpp"

namespace locklab {

subject subject_of(const locklab_c_lock &lock)
{
    return choose_c_lock(lock, [&]<class Lock>(type<Lock>) {
        subject made = lock_subject<Lock>(lock.name, "a user's lock");
        made.platforms = native_only;
        made.implementation = &lock;
        made.table = &table_of<Lock>;
        return made;
    });
}

} // namespace locklab
