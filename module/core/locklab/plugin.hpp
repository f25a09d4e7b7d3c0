// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// All that a user's lock includes. See docs/your-lock.md.
//
//   class my_lock { bool lock(); void unlock(); };
//   LOCKLAB_LOCK(my_lock);
#pragma once

#include "locklab/arena.hpp"
#include "locklab/lock.hpp"

namespace locklab {

// LOCKLAB_LOCK fills a slot, and catalog/plugged.hpp collects them: no constructor need run.
template <int Slot>
struct plugin_slot {};

template <class Lock>
struct plugged_in {
    using plugged = Lock;
};

} // namespace locklab

// At global scope, once for each class that is to be a subject.
#define LOCKLAB_LOCK(...)                                                                          \
    static_assert(locklab::lockable<__VA_ARGS__>, #__VA_ARGS__                                     \
                  " needs a public `bool lock()` and `unlock()`; or a `struct node`, "             \
                  "`bool lock(node &)` and `unlock(node &)`");                                     \
    template <>                                                                                    \
    struct locklab::plugin_slot<__COUNTER__> : locklab::plugged_in<__VA_ARGS__> {                  \
        static constexpr const char *name = #__VA_ARGS__;                                          \
    }
