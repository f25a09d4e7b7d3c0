// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The words that the lines of the catalog are written in.
#pragma once

#include "catalog/catalog.hpp"
#include "catalog/spinlocks.hpp"
#include "measure/measured.hpp"
#include "workloads/deployed.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Workload>
constexpr subject entry(const char *kind, const char *name, const char *summary,
                        span<const parameter> parameters = {})
{
    subject made{
        .name = name, .kind = kind, .summary = summary, .parameters = parameters, .platforms = {}};
    made.create = measured<Workload>::create;
    return made;
}

// A structure that is a template over its lock: `parameters` has spinlock_choice.
template <template <class Lock> class Workload>
constexpr subject entry_over_spinlocks(const char *kind, const char *name, const char *summary,
                                       span<const parameter> parameters)
{
    subject made{
        .name = name, .kind = kind, .summary = summary, .parameters = parameters, .platforms = {}};
    made.create = [](arena &memory, const run_plan &plan) {
        run *created = nullptr;
        with_spinlock(plan.chosen[spinlock_choice], [&]<class Lock>(type<Lock>) {
            created = measured<Workload<deployed<Lock>>>::create(memory, plan);
        });
        return created;
    };
    return made;
}

inline constexpr platform_set kernel_only{.native = false};
inline constexpr platform_set native_only{.kernel = false};

// A peer is declared everywhere, and defined by its platform's <locklab/peers.hpp>.
template <template <class> class Workload, class Peer>
constexpr subject peer_entry(const char *kind, const char *name, const char *summary,
                             platform_set platforms, span<const parameter> parameters = {})
{
    subject made{.name = name,
                 .kind = kind,
                 .summary = summary,
                 .parameters = parameters,
                 .platforms = platforms};
    made.peer = true;
    if constexpr (requires { sizeof(Peer); })
        made.create = measured<Workload<Peer>>::create;
    if constexpr (requires { Peer::deepest; })
        made.deepest = Peer::deepest;
    return made;
}

constexpr subject broken(subject faulty)
{
    faulty.broken = true;
    return faulty;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
