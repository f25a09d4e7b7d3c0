// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The checker's client of a join.
#pragma once

#include "kinds/join/workload.hpp"

#ifdef LOCKLAB_CHECKING

#include "platforms/model/clients/stepping.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// The first thread is the parent, and the second its child.
template <class Joinable>
class client_for<join_workload<Joinable>> : public stepping_client<join_workload<Joinable>> {
public:
    static constexpr const char *actions[] = {"job"};
    static constexpr const char *scripts[] = {"job | job", "job job | job job"};
    static constexpr bool for_handlers = false;
    static constexpr u32 longest_mix = 0; // each job needs both threads
};

} // namespace locklab::inline LOCKLAB_PLATFORM

#endif
