// SPDX-License-Identifier: GPL-2.0-only
//
// For queue.c, in place of the whole catalog. The queue needs only the spinlocks.
#include "kinds/lock/families.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

const lock_table *table_of_subject(word name)
{
    const lock_table *found = nullptr;
    spinlocks::each([&]<class Lock>(type<Lock>, const char *its_name, const char *) {
        if (name == its_name)
            found = &table_of<Lock>;
    });
    return found;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
