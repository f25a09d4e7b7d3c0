// SPDX-License-Identifier: GPL-2.0-only
//
// The locks that a library adds as it is loaded: those in C, and those of --class.
//
// Their harness is compiled into this program, for each platform. A process runs only one of them.
#pragma once

#include "kinds/lock/foreign.hpp"
#include "plugins/include/locklab/c_lock.h"

namespace locklab {

inline const locklab_c_lock *chosen_c_lock = nullptr;

} // namespace locklab

namespace locklab::inline LOCKLAB_PLATFORM {

template <bool Masked, bool Queued>
struct c_lock_traits {
    static constexpr bool sleeps = !Masked;
    static constexpr bool queued = Queued;

    static const locklab_c_lock *table(const lock_setup & /*setup*/) { return chosen_c_lock; }
};

// Calls use(type<the class that stands for it>).
template <class Use>
auto choose_c_lock(const locklab_c_lock &lock, Use use)
{
    chosen_c_lock = &lock;
    const auto with_masking = [&]<bool Masked>(constant<Masked>) {
        return lock.node_size != 0 || lock.init_node != nullptr
                   ? use(type<foreign_lock<c_lock_traits<Masked, true>>>{})
                   : use(type<foreign_lock<c_lock_traits<Masked, false>>>{});
    };
    return lock.needs_masking ? with_masking(constant<has_interrupts>{})
                              : with_masking(constant<false>{});
}

} // namespace locklab::inline LOCKLAB_PLATFORM
