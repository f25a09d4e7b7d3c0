// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Any lock, as a line of the catalog.
#pragma once

#include "harness/subject.hpp"
#include "kinds/lock/client.hpp"
#include "kinds/lock/workload.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Lock>
constexpr subject lock_subject(const char *name, const char *summary,
                               span<const parameter> parameters = {})
{
    subject made = with<exclusion_workload<Lock>>({"lock", name, summary, parameters});
    made.deepest = deepest_for<Lock>;
    return made;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
