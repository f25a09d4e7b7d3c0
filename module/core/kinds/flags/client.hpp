// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The checker's client of two flags.
#pragma once

#include "kinds/flags/workload.hpp"

#ifdef LOCKLAB_CHECKING

#include "platforms/model/clients/stepping.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Flags, class Lock>
class client_for<flags_workload<Flags, Lock>>
    : public stepping_client<flags_workload<Flags, Lock>> {
public:
    static constexpr const char *actions[] = {"flip"};
    static constexpr const char *scripts[] = {"flip flip | flip flip", "flip | flip | irq: flip",
                                              "flip | flip | flip"};
};

} // namespace locklab::inline LOCKLAB_PLATFORM

#endif
